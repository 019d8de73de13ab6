version: v2
clean: true
inputs:
  # What `contracts pull vendor` wrote.
  - directory: vendor
plugins:
  - protoc_builtin: python
    out: generated
  - protoc_builtin: pyi
    out: generated
