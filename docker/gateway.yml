# The configuration that the compose files mount. Its partners are made up; put your own in their place.
gateway:
  data-dir: ${DATA_DIR:/var/lib/referral-gateway}
  http:
    listen: ${HTTP_LISTEN:0.0.0.0:8080}
    base-url: ${BASE_URL}
  mllp:
    listen: ${MLLP_LISTEN:0.0.0.0:2575}

  partners:
    clinic:
      name: Riverside Example Clinic
      time-zone: America/New_York
      refers-to: [centre, pantry]
      default-recipient: centre
      hl7v2:
        facility: RIVERSIDE
        allow-from: ["${CLINIC_ADDRESSES}"] # as the container sees them
        send-to: ${CLINIC_SEND_TO}
    centre:
      name: Example Community Centre
      receives: minimum
      token: ${CENTRE_TOKEN}
      fhir:
        guide: bser-2.0.0-ballot
        send-to: ${CENTRE_SEND_TO}
    pantry:
      name: Example Food Pantry
      receives: minimum
      inbox: true
