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
  mail: {host: 127.0.0.1, port: "${test.smtp:2525}", starttls: false, from: gateway@mail.example, gather: 0}
  partners:
    clinic:
      name: Example Clinic
      phone: 937-555-0110
      time-zone: America/New_York
      identifier-system: https://clinic.example/id
      refers-to: [centre, server, studio, gym, stalled-a, stalled-b, stalled-c, to-v2, to-ballot, polled, timed, oauth, noticed, careful, careful-desk, hub, two-sites]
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

    # Any referrer to any recipient.
    from-v2:
      name: From v2
      time-zone: UTC
      refers-to: &everyone [to-v2, to-bser1, to-conn, to-ballot, to-pa, studio, careful, two-sites]
      hl7v2: {facility: FROM-V2, send-to: "mllp://127.0.0.1:${test.clinic:2576}"}
    to-v2:
      name: To v2
      hl7v2: {facility: TO-V2, application: REHAB, send-to: "mllp://127.0.0.1:${test.clinic:2576}"}
    from-bser1:
      name: From bser1
      token: from-bser1-secret-token-0123456789
      refers-to: *everyone
      default-recipient: to-ballot
      fhir: {guide: bser-1.0.0, exchange: message, send-to: "http://127.0.0.1:${test.fhir:9090}/from-bser1"}
    to-bser1:
      name: To bser1
      token: to-bser1-secret-token-0123456789
      locations: *locations
      fhir: {guide: bser-1.0.0, exchange: message, send-to: "http://127.0.0.1:${test.fhir:9090}/to-bser1"}
    from-conn:
      name: From conn
      token: from-conn-secret-token-0123456789
      refers-to: *everyone
      default-recipient: to-ballot
      fhir: {guide: bser-2.0.0-connectathon, exchange: message, send-to: "http://127.0.0.1:${test.fhir:9090}/from-conn"}
    to-conn:
      name: To conn
      token: to-conn-secret-token-0123456789
      locations: *locations
      fhir: {guide: bser-2.0.0-connectathon, exchange: message, send-to: "http://127.0.0.1:${test.fhir:9090}/to-conn"}
    from-ballot:
      name: From ballot
      token: from-ballot-secret-token-0123456789
      refers-to: *everyone
      default-recipient: to-pa
      fhir: {guide: bser-2.0.0-ballot, exchange: message, send-to: "http://127.0.0.1:${test.fhir:9090}/from-ballot"}
    to-ballot:
      name: To ballot
      token: to-ballot-secret-token-0123456789
      locations: *locations
      fhir: {guide: bser-2.0.0-ballot, exchange: message, send-to: "http://127.0.0.1:${test.fhir:9090}/to-ballot"}
    from-pa:
      name: From pa
      token: from-pa-secret-token-0123456789
      refers-to: *everyone
      default-recipient: to-ballot
      fhir: {guide: pa-1.0.0, exchange: transaction, send-to: "http://127.0.0.1:${test.fhir:9090}/from-pa", poll: 0}
    to-pa:
      name: To pa
      token: to-pa-secret-token-0123456789
      locations: *locations
      fhir: {guide: pa-1.0.0, exchange: transaction, send-to: "http://127.0.0.1:${test.fhir:9090}/to-pa", poll: 0}

    # One for each way of being reached.
    light:
      name: Example Light Referrer
      token: light-secret-token-0123456789
      refers-to: *everyone
      default-recipient: to-v2
      fhir: {guide: pa-1.0.0, exchange: hosted, read-from: "http://127.0.0.1:${test.fhir:9090}/light"}
    polled:
      name: Example Polled
      token: polled-secret-token-0123456789
      fhir: {guide: pa-1.0.1, exchange: transaction, send-to: "http://127.0.0.1:${test.fhir:9090}/polled", poll: 1h}
    timed:
      name: Example Timed
      fhir: {guide: pa-1.0.1, exchange: transaction, send-to: "http://127.0.0.1:${test.fhir:9090}/timed", poll: 1s}
    oauth:
      name: Example OAuth
      fhir:
        guide: bser-2.0.0-ballot
        send-to: http://127.0.0.1:${test.fhir:9090}/oauth
        oauth: {token-url: "http://127.0.0.1:${test.fhir:9090}/token/oauth", client-id: gateway, client-secret: client-secret-token, scope: referrals}
    noticed:
      name: Example Noticed
      token: noticed-secret-token-0123456789
      fhir: {guide: pa-1.0.1, exchange: hosted, notify-url: "http://127.0.0.1:${test.fhir:9090}/hook", notify-email: desk@mail.example}
    careful:
      name: Example Careful
      requires-consent: true
      fhir: {guide: bser-2.0.0-ballot, send-to: "http://127.0.0.1:${test.fhir:9090}/careful"}
    careful-desk:
      name: Example Careful Desk
      requires-consent: true
      inbox: true
    two-sites:
      name: Example Halls
      locations: [{name: East Hall}, {name: West Hall}]
      fhir: {guide: bser-2.0.0-ballot, send-to: "http://127.0.0.1:${test.fhir:9090}/two-sites"}

    # It receives referrals, and passes them on.
    hub:
      name: Example Hub
      token: hub-secret-token-0123456789
      refers-to: [to-v2]
      default-recipient: to-v2
      fhir: {guide: bser-2.0.0-ballot, send-to: "http://127.0.0.1:${test.fhir:9090}/hub"}
