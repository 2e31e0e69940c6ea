# FHIR: the API and polls bring it in, and it goes out as a message, a transaction or a hosted Task.

# Called by the FHIR API, which has identified the partner by its token.
- route:
    id: fhir-intake
    from:
      uri: direct:fhir-intake
      steps:
        - bean: {ref: fhirReceiver, method: read} # may read what the Task refers to from the partner's server
        - to: direct:commit
        - bean: {ref: referrerTaskHosting, method: host}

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

- routeTemplate:
    id: send-fhir-message
    parameters:
      - name: partner
    from:
      uri: "direct:send-fhir-message.{{partner}}"
      steps:
        - bean: {ref: fhirOutbox, method: write} # write, validate, host
        - to:
            uri: fhir://operation/processMessage
            parameters:
              client: "#fhirClient.{{partner}}"
              inBody: msgBundle
              asynchronous: false
              responseClass: org.hl7.fhir.r4.model.Bundle
        - bean: {ref: responseBundleCheck, method: check}
        - filter:
            simple: "${body} != null" # the answer carries the recipient's Task
            steps:
              - to: direct:fhir-intake

- routeTemplate:
    id: send-fhir-transaction
    parameters:
      - name: partner
    from:
      uri: "direct:send-fhir-transaction.{{partner}}"
      steps:
        - bean: {ref: transactionOutbox, method: write} # read the Task there, write, merge, validate
        - doTry:
            steps:
              - to: "direct:post-transaction.{{partner}}"
            doCatch:
              - exception: [java.lang.Exception]
                steps:
                  - bean: {ref: transactionOutbox, method: afterFailure} # if the server gives its own ids
                  - to: "direct:post-transaction.{{partner}}"

- routeTemplate:
    id: post-transaction
    parameters:
      - name: partner
    from:
      uri: "direct:post-transaction.{{partner}}"
      steps:
        - setVariable: {name: transaction, simple: "${body}"}
        - setBody: {simple: "${body.bundle}"}
        - to:
            uri: fhir://transaction/withBundle
            parameters:
              client: "#fhirClient.{{partner}}"
              inBody: bundle
        - bean: {ref: transactionOutbox, method: answered}
        - bean: {ref: responseBundleCheck, method: check}

# The recipient has no server. Once its Task can be read, it is delivered.
- routeTemplate:
    id: send-fhir-hosted
    parameters:
      - name: partner
    from:
      uri: "direct:send-fhir-hosted.{{partner}}"
      steps:
        - bean: {ref: fhirOutbox, method: write}

# A notice that a hosted Task has changed.
- routeTemplate:
    id: send-webhook
    parameters:
      - name: partner
    from:
      uri: "direct:send-webhook.{{partner}}"
      steps:
        - bean: {ref: webhookNotifier, method: callWebhook}
