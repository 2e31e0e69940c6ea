# The site of docs/walk-through.md. Every organisation here is made up.
gateway:
  mllp: {listen: 2575}
  mappings-dir: examples/site/mappings
  partners:
    hillside:
      name: Hillside Example Practice
      time-zone: America/Chicago
      identifier-system: https://hillside.example/id
      refers-to: [centre, rehab]
      hl7v2: {facility: HILLSIDE, send-to: "file:data/to-hillside"}
    centre:
      name: Example Community Centre
      aliases: [CTR]
      phone: 937-555-0120
      locations: [{name: Main Hall}]
      fhir: {guide: bser-2.0.0-ballot, send-to: "http://127.0.0.1:9090/fhir"}
    rehab:
      name: Example Rehabilitation
      hl7v2: {facility: REHAB, send-to: "file:data/to-rehab"}
