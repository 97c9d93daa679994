meta: { id: archive, endian: be }
seq:
  - { id: count, type: u1 }
  - { id: entries, type: entry, repeat: expr, repeat-expr: count }
  - { id: rest, size-eos: true }
types:
  entry:
    seq:
      - { id: kind, type: b3, enum: kind }
      - { id: flags, type: b5 }
      - { id: at, type: u1 }
    instances:
      label: { pos: at, type: label }
  label:
    seq:
      - { id: len, type: u1 }
      - { id: text, type: str, size: len, encoding: ASCII }
enums:
  kind: { 0: file, 1: folder }
