# yaml-language-server: $schema=gateway.schema.json
# A running gateway takes up each change under "partners". Other keys take a restart.
gateway:
  data-dir: '%1$s/data' # it holds patient data
  encryption:
    keyset: '%1$s/keyset.json' # without this file the data is lost, so keep a copy
  mappings-dir: '%1$s/mappings' # for local codes and fields
  http:
    listen: 127.0.0.1:%2$d
  mllp:
    listen: 127.0.0.1:%3$d

  # Two made-up partners. Add your own below them.
  partners:
    clinic:
      name: Riverside Example Clinic
      time-zone: America/New_York # for times that come without an offset
      token: %4$s # for POST /hl7v2
      refers-to: [centre] # its referrals go to nobody else
      hl7v2:
        facility: RIVERSIDE # what it sends in MSH-4
        send-to: 'file:%1$s/updates' # or mllp://host:port

    centre:
      name: Example Community Centre
      token: %5$s # for the FHIR API
      receives: minimum # it gets the request, and not the chart
      fhir:
        guide: pa-1.0.1
        exchange: hosted # it reads its Tasks on the gateway
