# The second half of the path. Each partner has its own queue and consumers, and one more for each kind of notice,
# so a dead one delays no other.

- routeTemplate:
    id: deliver
    parameters:
      - name: queue
      - name: consumers
    from:
      uri: "jms:queue:deliveries.{{queue}}"
      parameters:
        concurrentConsumers: "{{consumers}}"
        disableReplyTo: true
      steps:
        - bean: {ref: dispatcher, method: claim}
        - filter:
            simple: "${body} != null" # else it is done, not due, or behind an earlier event
            steps:
              - setVariable:
                  name: attempt
                  simple: "${body}"
              - doTry:
                  steps:
                    - toD: "${body.endpoint}" # one of the routes below
                    - bean: {ref: dispatcher, method: delivered}
                  doCatch:
                    - exception: [java.lang.Exception]
                      steps:
                        - bean: {ref: dispatcher, method: failed} # try again later, or hold
                        - delay: {simple: "${body}", asyncDelayed: false} # while nothing reaches the partner

# One connection for each message, so a late ACK can never be credited to the next.
- routeTemplate:
    id: send-mllp
    parameters:
      - name: partner
      - name: address
      - name: timeout
    from:
      uri: "direct:send-mllp.{{partner}}"
      steps:
        - bean: {ref: v2Outbox, method: write}
        - to:
            uri: "netty:tcp://{{address}}"
            parameters:
              sync: true
              synchronous: true
              disconnect: true
              decoders: "#mllpTls.{{partner}},#mllpDecoder,#mllpSecondAnswer"
              encoders: "#mllpEncoder"
              connectTimeout: "{{timeout}}"
              requestTimeout: "{{timeout}}"
              workerCount: 1
              producerPoolMaxIdle: 0 # or the pool opens a spare connection for each that is closed
        - bean: {ref: v2Outbox, method: checkAck}
        - filter:
            simple: "${body} != null" # the answer is the recipient's RRI or OSU
            steps:
              - bean: {ref: v2Receiver, method: read}
              - to: direct:commit

# The file appears under its name only when it is whole. A retry writes the same name.
- routeTemplate:
    id: send-folder
    parameters:
      - name: partner
      - name: address
    from:
      uri: "direct:send-folder.{{partner}}"
      steps:
        - removeHeaders: {pattern: "*"}
        - setHeader:
            name: CamelFileName
            simple: "${body.fileName}"
        - bean: {ref: v2Outbox, method: write}
        - to:
            uri: "file:{{address}}"
            parameters: {tempPrefix: ".", forceWrites: true}

- routeTemplate:
    id: send-jms
    parameters:
      - name: partner
      - name: address
    from:
      uri: "direct:send-jms.{{partner}}"
      steps:
        - removeHeaders: {pattern: "*"}
        - setHeader:
            name: GatewayDeliveryId
            simple: "${body.delivery.id}"
        - bean: {ref: v2Outbox, method: writeText}
        - to: {uri: "sitejms:queue:{{address}}", pattern: InOnly}

- routeTemplate:
    id: send-site-route
    parameters:
      - name: partner
    from:
      uri: "direct:send-site-route.{{partner}}"
      steps:
        - bean: {ref: siteRouteOutbox, method: deliver}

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

# The partner has no software. That the delivery is recorded as made is what shows it in the inbox.
- routeTemplate:
    id: send-inbox
    parameters:
      - name: partner
    from:
      uri: "direct:send-inbox.{{partner}}"
      steps:
        - removeHeaders: {pattern: "*"}

# Notices that a hosted Task has changed, or that the inbox has news.
- routeTemplate:
    id: send-webhook
    parameters:
      - name: partner
    from:
      uri: "direct:send-webhook.{{partner}}"
      steps:
        - bean: {ref: webhookNotifier, method: callWebhook}

- routeTemplate:
    id: send-email
    parameters:
      - name: partner
    from:
      uri: "direct:send-email.{{partner}}"
      steps:
        - bean: {ref: webhookNotifier, method: sendEmail}

# A mail server's taking it is not yet the delivery. That is the MDN, which comes to direct:mail-intake.
- routeTemplate:
    id: send-direct
    parameters:
      - name: partner
    from:
      uri: "direct:send-direct.{{partner}}"
      steps:
        - bean: {ref: mailOutbox, method: write}
        - bean: {ref: directMailSender, method: send} # by the HISP, or signed and encrypted
