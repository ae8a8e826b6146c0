# Both use the installed commands, so that no one's commit waits for a compiler.
- id: rulevm
  name: check IFC models
  entry: rulevm run
  language: system
  files: (?i)\.(ifc|ifczip|ifc\.zip|ifc\.gz)$
  require_serial: true
- id: rulec-fmt
  name: format rules
  entry: rulec fmt
  language: system
  files: \.rule$
