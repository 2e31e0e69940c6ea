# The gateway that the tests share. Every organisation and token is made up.
gateway:
  data-dir: ${test.data:target/unused}
  max-message-size: 6MB
  mappings-dir: ${test.mappings:src/test/resources/test-mappings}
  http:
    listen: ${test.http:8080}
  mllp:
    listen: ${test.mllp:2575}
  delivery: {timeout: 3s, first-retry: 100ms, longest-retry: 400ms, hold-after: 10m}
  partners:
    clinic:
      name: Example Clinic
      phone: 937-555-0110
      time-zone: America/New_York
      identifier-system: https://clinic.example/id
      refers-to: [centre, server, studio, gym, stalled-a, stalled-b, stalled-c]
      default-recipient: centre
      hl7v2: {facility: CLINIC, send-to: "mllp://127.0.0.1:${test.clinic:2576}"}
    practice:
      name: Example Practice
      identifier-system: https://practice.example/id
      refers-to: [centre]
      hl7v2: {facility: PRACTICE, send-to: "mllp://127.0.0.1:${test.clinic:2576}"}
    mute:
      name: Example Surgery
      refers-to: [centre]
      default-recipient: centre
      hl7v2: {facility: MUTE, pass-government-ids: true}
    centre:
      name: Example Centre
      npi: "1888888881"
      aliases: [CTR, North Hall]
      phone: 937-555-0120
      token: centre-secret-token-0123456789
      locations: &locations
        - name: Main Hall
          phone: 937-555-0121
          address: {line: 1 Example Way, city: Dayton, state: OH, postal-code: "45402"}
        - name: North Hall
      services: &services
        - {code: http://snomed.info/sct|390893007, name: Physical activity programme}
      fhir:
        guide: bser-2.0.0-ballot
        send-to: http://127.0.0.1:${test.fhir:9090}/centre
        send-token: outbound-secret-token-0123456789
    server:
      name: Example Training
      token: server-secret-token-0123456789
      locations: *locations
      fhir: {guide: pa-1.0.1, exchange: transaction, send-to: "http://127.0.0.1:${test.fhir:9090}/server"}
    studio:
      name: Example Studio
      phone: 937-555-0130
      token: studio-secret-token-0123456789
      locations: *locations
      services: *services
      fhir: {guide: pa-1.0.1, exchange: hosted}
    gym:
      name: Example Gym
      token: gym-secret-token-0123456789
      fhir: {guide: bser-2.0.0-ballot, exchange: hosted}
    stalled-a: &stalled
      name: Example Outage
      fhir: {guide: bser-2.0.0-ballot, send-to: "http://127.0.0.1:${test.fhir:9090}/stalled"}
    stalled-b: *stalled
    stalled-c: *stalled
