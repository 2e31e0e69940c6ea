---
# What the shared, running gateway has besides: the other transports, and the example routes.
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
  partners:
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
