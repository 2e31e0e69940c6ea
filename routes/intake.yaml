# The first half of the path. A message is on disk before its sender gets a positive answer.

# Started when gateway.mllp.listen is set. One connection's messages are taken and answered in order.
- routeTemplate:
    id: mllp-listener
    parameters:
      - name: address
    from:
      uri: "netty:tcp://{{address}}"
      parameters:
        sync: true
        synchronous: true
        decoders: "#mllpDecoder"
        encoders: "#mllpEncoder"
      steps:
        - bean: {ref: v2Reception, method: read} # identify the partner, read the event
        - to: direct:commit
        - setBody:
            simple: "${body.answer.body.array}"

# Called by the FHIR API, which has identified the partner by its token.
- route:
    id: fhir-intake
    from:
      uri: direct:fhir-intake
      steps:
        - bean: {ref: fhirReception, method: read} # may read what the Task refers to from the partner's server
        - to: direct:commit
        - bean: {ref: referrerTasks, method: host}

# Started for each partner that has its Tasks on its own server. What it finds goes to direct:fhir-intake.
- routeTemplate:
    id: poll
    parameters:
      - name: partner
    from:
      uri: "timer:poll.{{partner}}"
      parameters: {period: 250}
      steps:
        - setBody:
            constant: "{{partner}}"
        - doTry:
            steps:
              - bean: {ref: taskWatch, method: pollIfDue}
            doCatch:
              - exception: [java.lang.Exception]
                steps:
                  - bean: {ref: routeFaults, method: log}

# Every format ends here: decide, then commit message, referral, history and delivery together.
- route:
    id: commit
    from:
      uri: direct:commit
      steps:
        - bean: {ref: intake, method: commit}
        - split:
            simple: "${body.tickets}"
            steps:
              - to: direct:enqueue
