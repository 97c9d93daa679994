meta:
  id: sample
  endian: le
  encoding: ASCII
seq:
  - id: magic
    contents: [0x53, 1]
  - id: count
    type: u1
    valid:
      max: 9
  - id: wide
    type: b1
  - id: level
    type: b7
  - id: items
    type: item(wide)
    repeat: expr
    repeat-expr: count
  - id: name
    type: strz
    if: level > 2 and not wide
  - id: secret
    size: 2
    process: xor(level)
  - id: ends
    type: s1
    repeat: until
    repeat-until: _ <= 0
  - id: rest
    size-eos: true
instances:
  first:
    pos: 2
    type: u2be
  total:
    value: "count * 2 + (wide ? items[0].len : name.length) % 3"
types:
  item:
    params:
      - id: wide
        type: bool
    seq:
      - id: kind
        type: u1
        enum: kinds
      - id: len
        type: u1
      - id: body
        size: len
        type:
          switch-on: kind
          cases:
            kinds::text: text
            kinds::point: point
  text:
    seq:
      - id: value
        type: str
        size: _parent.len
        pad-right: 32
  point:
    seq:
      - id: parts
        type: u2
        repeat: eos
enums:
  kinds:
    1: text
    2: point
