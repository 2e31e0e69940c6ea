# A clinic and three recipients. Every organisation and token here is made up.
# docs/configuration.md lists all keys. Check a change with: ./gateway check --config examples/gateway.yml
gateway:
  data-dir: ./data # the database; it holds patient data

  # A listener that is left out is not opened. A port alone means loopback.
  http:
    listen: 127.0.0.1:8080
    base-url: http://127.0.0.1:8080 # as partners see it, such as your TLS proxy's address
  mllp:
    listen: 127.0.0.1:2575

  mappings-dir: examples/mappings # entries that override the built-in code tables

  partners:
    # A referrer that speaks HL7 v2.
    clinic:
      name: Riverside Example Clinic
      phone: 937-555-0110
      time-zone: America/New_York # for times that come without an offset
      identifier-system: https://clinic.example/id # for its record and referral numbers
      refers-to: [centre, studio, pantry] # its referrals go to nobody else
      default-recipient: centre # without this, a referral that names no known recipient is held
      hl7v2:
        facility: RIVERSIDE # MSH-4
        send-to: mllp://127.0.0.1:2576 # where its status updates go

    # A recipient with a FHIR endpoint.
    centre:
      name: Example Community Centre
      aliases: [CTR] # other names that MSH-6 or the referred-to provider may give
      phone: 937-555-0120
      token: ${CENTRE_TOKEN:example-centre-token-replace-me} # what it sends to the gateway
      receives: minimum # only what its programme needs; the default is everything
      locations:
        - name: Main Hall
          address: {line: 1 Example Way, city: Dayton, state: OH, postal-code: "45402"}
      services: # the first is used when a referral names none
        - code: http://snomed.info/sct|390893007
          name: Physical activity programme
          use-case: diabetes-prevention # a row of use-case.csv, which says what that is
      fhir:
        guide: bser-2.0.0-ballot
        exchange: message # POST <send-to>/$process-message; "transaction" posts to <send-to>
        send-to: http://127.0.0.1:9090/fhir
        # send-token: ${CENTRE_SEND_TOKEN} # what the gateway sends to it

    # A recipient with no server: it reads and updates its Tasks on the gateway.
    studio:
      name: Example Movement Studio
      phone: 937-555-0130
      token: ${STUDIO_TOKEN:example-studio-token-replace-me}
      receives: minimum
      also-receives: [coverage] # since it bills the insurer
      services:
        - code: http://snomed.info/sct|229095001
          name: Exercise class
          use-case: arthritis
      fhir:
        guide: pa-1.0.1
        exchange: hosted

    # A recipient with no software: its staff sign in to the gateway's pages.
    pantry:
      name: Example Food Pantry
      time-zone: America/New_York # for its appointments
      receives: minimum
      services:
        - name: Food box
          use-case: food # this site's own, in examples/mappings/use-case.csv
      inbox: true
      answer-within: 3d # after that, an unanswered referral is flagged
