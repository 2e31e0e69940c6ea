# Written by the demo, which fills in its folder, ports and tokens, and makes the keys. Every organisation is made up.
logging.level.io.referralgateway: warn
gateway:
  data-dir: '%1$s/data'
  http:
    listen: 127.0.0.1:%2$d
  mllp:
    listen: 127.0.0.1:%3$d
  direct:
    endpoint:
      address: referrals@direct.gateway.example
      listen: 127.0.0.1:%8$d
      keys: [{file: '%1$s/gateway.pem'}]
      anchors: ['%1$s/anchor.pem']
  partners:
    practice:
      name: Hillview Example Practice
      time-zone: America/New_York
      refers-to: [centre]
      direct:
        address: referrals@direct.hillview.example
        certificates: ['%1$s/practice.pem']
        send-to: smtp://127.0.0.1:%9$d
    clinic:
      name: Riverside Example Clinic
      phone: 937-555-0110
      time-zone: America/New_York
      identifier-system: https://clinic.example/id
      refers-to: [centre, studio, pantry]
      refers-to-directory: true
      default-recipient: centre
      hl7v2:
        facility: RIVERSIDE
        send-to: mllp://127.0.0.1:%4$d
    centre:
      name: Example Community Centre
      aliases: [CENTRE]
      receives: minimum
      phone: 937-555-0120
      token: '%5$s'
      locations:
        - name: Main Hall
          address: {line: 1 Example Way, city: Dayton, state: OH, postal-code: "45402"}
      services:
        - {code: http://snomed.info/sct|390893007, name: Physical activity programme, use-case: diabetes-prevention}
      fhir:
        guide: bser-2.0.0-ballot
        exchange: message
        send-to: http://127.0.0.1:%6$d/fhir
    studio:
      name: Example Movement Studio
      aliases: [STUDIO]
      receives: minimum
      phone: 937-555-0130
      token: '%7$s'
      services:
        - {code: http://snomed.info/sct|229095001, name: Exercise class, use-case: arthritis}
      fhir:
        guide: pa-1.0.1
        exchange: hosted
    pantry:
      name: Example Food Pantry
      aliases: [PANTRY]
      receives: minimum
      also-receives: [allergies, attachments]
      time-zone: America/New_York
      inbox: true
      refers-to: [centre]
      services:
        - {code: http://snomed.info/sct|710925007, name: Provision of food}
