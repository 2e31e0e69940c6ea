# The first half of the path. A message is on disk before its sender gets a positive answer.

# Every transport for HL7 v2 comes here. Each message of a batch is committed on its own.
- route:
    id: hl7v2-intake
    from:
      uri: direct:hl7v2-intake
      steps:
        - bean: {ref: v2BatchSplitter, method: split}
        - split:
            simple: "${body}"
            aggregationStrategy: "#receipts"
            stopOnException: true
            steps:
              - bean: {ref: v2Receiver, method: read} # identify the partner, read the event
              - to: direct:commit
        - bean: {ref: v2BatchSplitter, method: join}

# Called by the FHIR API, which has identified the partner by its token.
- route:
    id: fhir-intake
    from:
      uri: direct:fhir-intake
      steps:
        - bean: {ref: fhirReceiver, method: read} # may read what the Task refers to from the partner's server
        - to: direct:commit
        - bean: {ref: referrerTaskHosting, method: host}

# Called by the inbox, which has identified the partner by its signed-in staff.
- route:
    id: inbox-intake
    from:
      uri: direct:inbox-intake
      steps:
        - bean: {ref: inboxActionReceiver, method: read}
        - to: direct:commit

# Called by the SMTP listener and by the mailbox.
- route:
    id: mail-intake
    from:
      uri: direct:mail-intake
      steps:
        - bean: {ref: mailSecurityCheck, method: check} # decrypt, verify, identify the partner
        - choice:
            when:
              - simple: "${body.isReport}" # an MDN or a DSN
                steps:
                  - bean: {ref: deliveryReportReceiver, method: take}
            otherwise:
              steps:
                - bean: {ref: mailReceiver, method: read} # unpack, read the event
                - to: direct:commit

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
        - filter:
            method: {ref: node, method: isOnDuty}
            steps:
              - doTry:
                  steps:
                    - bean: {ref: taskPoller, method: pollIfDue}
                  doCatch:
                    - exception: [java.lang.Exception]
                      steps:
                        - bean: {ref: routeFailureLog, method: log}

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
