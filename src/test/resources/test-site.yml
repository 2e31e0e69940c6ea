---
# What the shared, running gateway has besides: the other transports, Direct, and the example routes.
site:
  drop-folder: ${test.folder}/drop
  drop-partner: from-ballot
  intake-url: http://127.0.0.1:${test.fhir}/intake
gateway:
  mappings-dir: ${test.folder}/mappings
  routes-dir: examples/routes
  limits: {stalled-frame: 5s}
  folder: {path: "${test.folder}/inbox", settle: 200ms}
  jms: {url: "tcp://127.0.0.1:${test.broker}", queue: referrals, answer-queue: answers}
  alerts: {to: [oncall@mail.example], backlog-age: 1m, certificates: 100d}
  retention: {closed-referrals: 400d, other-messages: 400d, audit: 800d, disclosures: 2200d}
  patient-notices:
    email: true
    text:
      url: http://127.0.0.1:${test.fhir}/texts
      username: account
      password: text-secret-token
      body: To={to}&From=%2B15005550006&Body={text}
      reply-secret: reply-secret-token-0123456789
  access:
    attempts: 3
    oidc:
      issuer: http://127.0.0.1:${test.fhir}/idp
      client-id: gateway
      client-secret: oidc-secret-token
      administrators: engineers
      operators: helpdesk
    jwt: {issuer: "https://issuer.example", jwks-url: "http://127.0.0.1:${test.fhir}/idp/keys"}
  direct:
    mdn-tries: 2
    xdr.address: referrals@xdr.gateway.example
    hisp:
      address: gateway@hisp.example
      password: "hisp&secret-token ?{{x}}"
      imap: imaps://127.0.0.1:${test.imaps}
      smtp: smtps://127.0.0.1:${test.smtps}
      tls-anchors: ["${test.folder}/direct/anchor.pem"]
      poll: 200ms
    endpoint:
      address: referrals@direct.gateway.example
      listen: ${test.listener}
      keys: [{file: "${test.folder}/direct/gateway.p12", password: key-secret-token}]
      anchors: ["${test.folder}/direct/anchor.pem"]
      dns: ${test.dns}
      relay: smtp://127.0.0.1:${test.relay}
  partners:
    ehr:
      name: Example EHR
      time-zone: America/New_York
      refers-to: [centre, to-v2, by-hisp, by-letter, by-order, pantry, lean-desk]
      default-recipient: centre
      direct: {address: referrals@ehr.example, senders: [ehr.example, desk@ehr.example], via: hisp, confirm: processed}
    hospital:
      name: Example Hospital
      token: hospital-secret-token-0123456789
      identifier-system: https://hospital.example/id
      refers-to: &by-direct [by-xdr, by-hisp, by-letter, by-order, secure, by-dns, pantry, pressure]
      fhir: {guide: bser-2.0.0-ballot, send-to: "http://127.0.0.1:${test.fhir}/hospital"}
    surgery:
      name: Example Surgery
      refers-to: *by-direct
      hl7v2: {facility: SURGERY, send-to: "mllp://127.0.0.1:${test.clinic}"}
    orders:
      name: Example Orders
      refers-to: [centre, by-order]
      default-recipient: centre
      hl7v2: {facility: ORDERS, send-to: "mllp://127.0.0.1:${test.clinic}"}
    feed:
      name: Example Hospital Feed
      time-zone: America/New_York
      refers-to: [centre, by-orm]
      token: feed-secret-token-0123456789
      hl7v2: {facility: FEED, send-to: "mllp://127.0.0.1:${test.clinic}", referral-orders: [REF42, "0043"]}
    by-orm:
      name: Example Order Desk
      hl7v2: {facility: BY-ORM, messages: orm, version: "2.3", send-to: "mllp://127.0.0.1:${test.quitline}"}
    exchange:
      name: Example Exchange
      token: exchange-secret-token-0123456789
      direct: {address: relay@exchange.example, via: xdr}
    by-xdr:
      name: Example Edge
      aliases: [edge@xdr.gateway.example]
      token: by-xdr-secret-token-0123456789
      refers-to: [centre]
      default-recipient: centre
      direct: {address: desk@edge.example, via: xdr, relay: exchange, send-to: "http://127.0.0.1:${test.fhir}/edge"}
    by-order:
      name: Example Cardiology
      hl7v2: {facility: BY-ORDER, messages: omg, send-to: "mllp://127.0.0.1:${test.clinic}"}
    by-hisp:
      name: Example Rehabilitation
      aliases: [rehab@hisp.example]
      direct: {address: intake@rehab.example, via: hisp}
    by-letter:
      name: Example Dietitian
      aliases: [diet@hisp.example]
      direct: {address: intake@diet.example, via: hisp, payload: ccda, confirm: none}
    secure:
      name: Example Secure
      refers-to: [centre]
      default-recipient: centre
      direct: {address: desk@secure.example, via: endpoint, certificates: ["${test.folder}/direct/secure.pem"]}
    by-dns:
      name: Example Published
      direct: {address: desk@published.example, via: endpoint, confirm: processed}
    site:
      name: Example Site
      token: site-secret-token-0123456789
      refers-to: [centre, enhanced, to-folder, to-queue, routed]
      hl7v2: {facility: SITE, ignore-ack-mode: true}
    plain:
      name: Example Plain
      refers-to: [centre]
      hl7v2: {facility: PLAIN, answer-with-ack: true, accept-with-aa: true}
    edited:
      name: Example Edited
      refers-to: [centre]
      hl7v2: {facility: EDITED}
    enhanced:
      name: Example Enhanced
      hl7v2: {facility: ENHANCED, send-enhanced: true, send-to: "mllp://127.0.0.1:${test.clinic}"}
    to-folder:
      name: Example Folder
      hl7v2: {facility: FOLDER, send-to: "file:${test.folder}/outbox"}
    to-queue:
      name: Example Queue
      hl7v2: {facility: QUEUE, send-to: "jms:outgoing"}
    routed:
      name: Example Routed
      deliver-via: post-to-intake
      fhir: {guide: bser-2.0.0-ballot}
    desk:
      name: Example Front Desk
      phone: 937-555-0140
      time-zone: America/New_York
      refers-to: [centre, pantry, shelter, mailed, paged, by-jwt, lean-desk, lean-host, relay, quitline, pressure, reminded, hooked, fetching]
      hl7v2: {facility: DESK, send-to: "mllp://127.0.0.1:${test.clinic}", allow-from: [127.0.0.0/8]}
    county:
      name: Example County Desk
      token: county-secret-token-0123456789
      refers-to: [pantry]
      refers-to-directory: true
      default-recipient: pantry
      fhir: {guide: bser-2.0.0-ballot, exchange: hosted}
      hl7v2: {facility: COUNTY, send-to: "mllp://127.0.0.1:${test.clinic}"}
    tied:
      name: Example Tied Club
      listing: 5d1c0e0e-7a51-4c7e-9d55-0d1f3c6f2a10
      fhir: {guide: bser-2.0.0-ballot, send-to: "http://127.0.0.1:${test.fhir}/centre"}
    faraway:
      name: Example Faraway
      refers-to: [centre]
      hl7v2: {facility: FARAWAY, allow-from: [192.0.2.0/24]}
    pantry:
      name: Example Pantry
      aliases: [pantry@hisp.example]
      time-zone: America/Chicago
      inbox: true
      staff-group: pantry-staff
    shelter: {name: Example Shelter, inbox: true, answer-within: 3d}
    office:
      name: Example Office
      phone: 937-555-0150
      time-zone: America/Chicago
      identifier-system: https://office.example/id
      inbox: true
      refers-to: [pantry, shelter, relay, lean-desk, careful-desk, careful, centre, two-sites, to-bser1, to-conn, to-pa, to-v2, by-order, by-hisp, by-letter, to-sdoh, hooked]
    relay: {name: Example Relay, inbox: true, receives: minimum, refers-to: [shelter, to-v2, centre, lean-desk]}
    navigator: {name: Example Navigators, inbox: true, refers-to: [pantry, shelter, paged, to-sdoh, to-v2, hooked, careful-desk], refers-to-directory: true}
    daytime:
      name: Example Day Clinic
      phone: 937-555-0160
      time-zone: ${test.noon:UTC}
      token: daytime-secret-token-0123456789
      refers-to: [navigator, pantry, to-v2, centre, hooked, by-letter]
      screenings-to: navigator
      hl7v2: {facility: DAYTIME, send-to: "mllp://127.0.0.1:${test.clinic}", referral-orders: [REF42], screening-panels: [96777-8]}
      fhir: {guide: sdoh-3.0.0, exchange: hosted}
    nighttime:
      name: Example Night Clinic
      time-zone: ${test.midnight:UTC}
      refers-to: [pantry, relay]
      screenings-to: relay
      hl7v2: {facility: NIGHTTIME, send-to: "mllp://127.0.0.1:${test.clinic}", screening-panels: [96777-8]}
    quitline:
      name: Example Quitline
      inbox: true
      services: [{name: Quitting, use-case: tobacco-cessation}]
    pressure:
      name: Example Pressure Clinic
      inbox: true
      services: [{name: Blood pressure classes, use-case: hypertension}]
    reminded: {name: Example Reminded, inbox: true, inbox-email: reminded@mail.example, report-within: 10d, refers-to: [pantry]}
    paged: {name: Example Paged, inbox: true}
    mailed: {name: Example Mailed, inbox: true, inbox-email: staff@mail.example}
    by-jwt:
      name: Example Token Holder
      jwt-subject: holder
      fhir: {guide: pa-1.0.1, exchange: hosted}
    strict:
      name: Example Strict Clinic
      refers-to: [centre, assigning, own-recipient, subscriber, sluggish, medplum, throttled, throttled-polls]
      default-recipient: centre
      hold-unknown-recipient: true
      hl7v2: {facility: STRICT, send-to: "mllp://127.0.0.1:${test.clinic}"}
    own-referrer:
      name: Example Own Server
      token: own-referrer-secret-token-0123456789
      refers-to: [to-v2]
      fhir: {guide: pa-1.0.1, exchange: transaction, send-to: "http://127.0.0.1:${test.fhir}/own-referrer", poll: 1h}
    own-recipient:
      name: Example Own Tasks
      token: own-recipient-secret-token-0123456789
      fhir: {guide: pa-1.0.1, exchange: transaction, send-to: "http://127.0.0.1:${test.fhir}/own-recipient", poll: 1h}
    assigning:
      name: Example Own Ids
      token: assigning-secret-token-0123456789
      locations: [{name: Main Hall}]
      fhir: {guide: pa-1.0.1, exchange: transaction, send-to: "http://127.0.0.1:${test.fhir}/assigning", poll: 1h}
    medplum:
      name: Example Medplum
      token: medplum-secret-token-0123456789
      locations: [{name: Main Hall}]
      fhir: {guide: pa-1.0.1, exchange: transaction, send-to: "http://127.0.0.1:${test.fhir}/medplum", poll: 1h}
    medplum-source:
      name: Example Medplum Source
      token: medplum-source-secret-token-0123456789
      refers-to: [social-light]
      default-recipient: social-light
      fhir: {guide: sdoh-2.1.0, exchange: transaction, send-to: "http://127.0.0.1:${test.fhir}/medplum-source", poll: 1h, new-tasks: "priority=urgent"}
    tasks-source:
      name: Example Tasks Source
      token: tasks-source-secret-token-0123456789
      refers-to: [social-light]
      default-recipient: social-light
      fhir: {guide: sdoh-2.1.0, exchange: task, send-to: "http://127.0.0.1:${test.fhir}/tasks-source", poll: 1h, new-tasks: "priority=urgent"}
    tasks-only:
      name: Example Tasks Only
      token: tasks-only-secret-token-0123456789
      locations: [{name: Main Hall}]
      fhir: {guide: sdoh-3.0.0, exchange: task, send-to: "http://127.0.0.1:${test.fhir}/tasks-only", poll: 1h}
    throttled:
      name: Example Throttled
      locations: [{name: Main Hall}]
      fhir: {guide: pa-1.0.1, exchange: transaction, send-to: "http://127.0.0.1:${test.fhir}/throttled", poll: 0}
    throttled-polls:
      name: Example Throttled Polls
      token: throttled-polls-secret-token-0123456789
      locations: [{name: Main Hall}]
      fhir: {guide: pa-1.0.1, exchange: transaction, send-to: "http://127.0.0.1:${test.fhir}/throttled-polls", poll: 1h}
    subscriber:
      name: Example Subscriber
      token: subscriber-secret-token-0123456789
      fhir: {guide: pa-1.0.1, exchange: hosted, notify-url: "http://127.0.0.1:${test.fhir}/subscribed"}
    sluggish:
      name: Example Sluggish
      token: sluggish-secret-token-0123456789
      fhir: {guide: pa-1.0.1, exchange: hosted, notify-url: "http://127.0.0.1:${test.fhir}/sluggish"}
    lean-desk:
      name: Example Lean Desk
      receives: minimum
      services: &prevention [{name: Preventing diabetes, use-case: diabetes-prevention}]
      inbox: true
    lean-host:
      name: Example Lean Host
      receives: minimum
      services: *prevention
      token: lean-host-secret-token-0123456789
      fhir: {guide: bser-2.0.0-ballot, exchange: hosted, references: relative}
    social-source:
      name: Example Social Source
      token: social-source-secret-token-0123456789
      refers-to: [social-light, social-server, to-v2]
      default-recipient: social-light
      fhir: {guide: sdoh-2.1.0, exchange: transaction, send-to: "http://127.0.0.1:${test.fhir}/social-source", poll: 1h}
    social-hosted:
      name: Example Social Hosted
      token: social-hosted-secret-token-0123456789
      refers-to: [social-server]
      default-recipient: social-server
      fhir: {guide: sdoh-3.0.0, exchange: hosted}
    social-clinic:
      name: Example Social Clinic
      refers-to: [social-light, tasks-only]
      hl7v2: {facility: SOCIAL, send-to: "mllp://127.0.0.1:${test.clinic}"}
    social-light:
      name: Example Social Light
      token: social-light-secret-token-0123456789
      locations: &pantry [{name: Pantry, address: {city: Dayton, state: OH}}]
      fhir: {guide: sdoh-3.0.0, exchange: hosted}
    social-server:
      name: Example Social Server
      token: social-server-secret-token-0123456789
      locations: *pantry
      fhir: {guide: sdoh-2.1.0, exchange: transaction, send-to: "http://127.0.0.1:${test.fhir}/social-server", poll: 1h}
    to-sdoh:
      name: Example Social Desk
      locations: *pantry
      fhir: {guide: sdoh-3.0.0, exchange: transaction, send-to: "http://127.0.0.1:${test.fhir}/to-sdoh", poll: 0}
    health-plan:
      name: Example Health Plan
      time-zone: America/New_York
      token: health-plan-secret-token-0123456789
      identifier-system: https://plan.example/id
      refers-to: [hooked, fetching, centre, to-v2, careful-desk, lean-desk, plain-routed]
      json:
        send-to: http://127.0.0.1:${test.fhir}/hooks/health-plan?key=hook-secret-token
        secret: &signing whsec_YSBtYWRlLXVwIHNlY3JldCBvZiAzMiBieXRlcy4uLi4=
    hooked:
      name: Example Hooked
      time-zone: America/Chicago
      token: hooked-secret-token-0123456789
      json: {send-to: "http://127.0.0.1:${test.fhir}/hooks/hooked", secret: *signing}
    fetching:
      name: Example Fetching
      token: fetching-secret-token-0123456789
      json: {}
    plain-routed:
      name: Example Plain Routed
      token: plain-routed-secret-token-0123456789
      deliver-via: post-to-intake
      json: {}
