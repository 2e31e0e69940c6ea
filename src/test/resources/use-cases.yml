# Recipients of each kind that run every programme, for translations. Nothing is sent.
gateway:
  mappings-dir: examples/mappings
  direct.hisp: {address: gateway@direct.network.example, password: unused, imap: "imaps://127.0.0.1:1", smtp: "smtps://127.0.0.1:2"}
  direct.xdr.address: gateway@xdr.network.example
  partners:
    clinic:
      name: Example Clinic
      time-zone: UTC
      identifier-system: https://clinic.example/id
      refers-to: [first, conn, ballot, min-ballot, min-first, min-pa, min-sdoh, min-ref, min-omg, min-orm, min-xdr, min-cda, min-json, generous, own, relative]
      hl7v2: {facility: CLINIC, pass-government-ids: true}
      fhir: {guide: bser-2.0.0-ballot, send-to: &nowhere "http://127.0.0.1:3/fhir", pass-government-ids: true}
      direct: {address: out@direct.clinic.example}
    first:
      name: Example First
      services: &services
        - {code: "https://programmes.example/id|DPP", name: Preventing diabetes, use-case: diabetes-prevention}
        - {code: "https://programmes.example/id|JOINTS", name: Moving, use-case: arthritis}
        - {code: "https://programmes.example/id|INFANT", name: Feeding, use-case: early-childhood-nutrition}
        - {code: "https://programmes.example/id|BP", name: Pressure, use-case: hypertension}
        - {code: "https://programmes.example/id|WEIGHT", name: Weight, use-case: obesity}
        - {code: "https://programmes.example/id|QUIT", name: Quitting, use-case: tobacco-cessation}
        - {code: "https://programmes.example/id|FOOD", name: Groceries, use-case: food}
        - {code: "https://programmes.example/id|WALK", name: Walking}
      fhir: &first {guide: bser-1.0.0, send-to: *nowhere}
    conn: {name: Example Connectathon, services: *services, fhir: {guide: bser-2.0.0-connectathon, send-to: *nowhere}}
    ballot:
      name: Example Ballot
      services: *services
      fhir: &ballot {guide: bser-2.0.0-ballot, send-to: *nowhere}
    relative: {name: Example Relative, services: *services, fhir: {guide: bser-1.0.0, send-to: *nowhere, references: relative}}
    own: {name: Example Without Services, receives: minimum, fhir: *ballot}
    min-ballot: {name: Example A, receives: minimum, services: *services, fhir: *ballot}
    min-first: {name: Example B, receives: minimum, services: *services, fhir: *first}
    min-pa: {name: Example C, receives: minimum, services: *services, fhir: {guide: pa-1.0.1, exchange: transaction, send-to: *nowhere}}
    min-sdoh: {name: Example D, receives: minimum, services: *services, fhir: {guide: sdoh-3.0.0, exchange: transaction, send-to: *nowhere}}
    min-ref: {name: Example E, receives: minimum, services: *services, hl7v2: {facility: REF, send-to: "mllp://127.0.0.1:3"}}
    min-omg: {name: Example F, receives: minimum, services: *services, direct: {address: in@direct.omg.example, payload: xdm}}
    min-cda: {name: Example G, receives: minimum, services: *services, direct: {address: in@direct.cda.example, payload: ccda}}
    min-orm: {name: Example H, receives: minimum, services: *services, hl7v2: {facility: MIN-ORM, messages: orm, send-to: "mllp://127.0.0.1:3"}}
    min-xdr: {name: Example I, receives: minimum, services: *services, direct: {address: in@direct.xdr.example, via: xdr, send-to: "https://127.0.0.1:3/xdr"}}
    min-json: {name: Example J, receives: minimum, services: *services, token: min-json-token-0123456789, json: {}}
    generous:
      name: Example Generous
      receives: minimum
      also-receives: [coverage, attachments, comments, demographics, restricted, allergies, 3016-3]
      services: *services
      fhir: *ballot
