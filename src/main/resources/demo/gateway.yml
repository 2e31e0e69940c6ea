# Written by the demo, which fills in its folder, ports and tokens. Every organisation is made up.
logging.level.io.referralgateway: warn
gateway:
  data-dir: '%s'
  http:
    listen: 127.0.0.1:%d
  mllp:
    listen: 127.0.0.1:%d
  partners:
    clinic:
      name: Riverside Example Clinic
      phone: 937-555-0110
      time-zone: America/New_York
      identifier-system: https://clinic.example/id
      refers-to: [centre, studio]
      default-recipient: centre
      hl7v2:
        facility: RIVERSIDE
        send-to: mllp://127.0.0.1:%d
    centre:
      name: Example Community Centre
      aliases: [CENTRE]
      phone: 937-555-0120
      token: '%s'
      locations:
        - name: Main Hall
          address: {line: 1 Example Way, city: Dayton, state: OH, postal-code: "45402"}
      services:
        - {code: http://snomed.info/sct|390893007, name: Physical activity programme}
      fhir:
        guide: bser-2.0.0-ballot
        exchange: message
        send-to: http://127.0.0.1:%d/fhir
    studio:
      name: Example Movement Studio
      aliases: [STUDIO]
      phone: 937-555-0130
      token: '%s'
      services:
        - {code: http://snomed.info/sct|229095001, name: Exercise class}
      fhir:
        guide: pa-1.0.1
        exchange: hosted
