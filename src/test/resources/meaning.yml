# A referrer, and a recipient of each kind that takes no FHIR. Nothing is sent.
gateway:
  direct:
    hisp:
      address: gateway@direct.network.example
      password: unused
      imap: imaps://127.0.0.1:1
      smtp: smtps://127.0.0.1:2
  partners:
    clinic:
      name: Example Clinic
      time-zone: America/Chicago
      identifier-system: https://clinic.example/id
      refers-to: [ref, omg, orm, cda]
      hl7v2: {facility: CLINIC}
      direct: {address: out@direct.clinic.example}
    ref:
      name: Example Rehabilitation
      hl7v2: {facility: REF, send-to: "mllp://127.0.0.1:3"}
    orm:
      name: Example Quitline
      hl7v2: {facility: ORM, messages: orm, version: "2.3", send-to: "mllp://127.0.0.1:3"}
    omg:
      name: Example Practice
      direct: {address: in@direct.omg.example, payload: xdm}
    cda:
      name: Example Dietitians
      direct: {address: in@direct.cda.example, payload: ccda}
