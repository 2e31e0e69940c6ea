# HL7 v2 over MLLP, folders, SFTP and queues. POST /hl7v2 also ends in direct:hl7v2-intake.

# Every transport for HL7 v2 comes here. Each message of a batch is committed on its own,
# and the route fails at the first that could not be stored.
- route:
    id: hl7v2-intake
    from:
      uri: direct:hl7v2-intake
      steps:
        - setVariable: {name: batch, method: {ref: v2BatchSplitter, method: split}}
        - doTry:
            steps:
              - loop:
                  doWhile: true
                  method: {ref: v2BatchSplitter, method: hasNext} # passes over what concerns no referral
                  steps:
                    - bean: {ref: v2BatchSplitter, method: next} # a message, or one of its orders
                    - bean: {ref: v2Receiver, method: read} # identify the partner, read the event
                    - to: direct:commit
                    - bean: {ref: v2BatchSplitter, method: add}
            doCatch:
              - exception: [io.referralgateway.flow.intake.NotStoredException]
                steps:
                  - bean: {ref: v2BatchSplitter, method: failTheRest}
        - bean: {ref: v2BatchSplitter, method: join}

# One connection's messages are taken and answered in order.
- routeTemplate:
    id: mllp-listener
    parameters:
      - name: address
    from:
      uri: "netty:tcp://{{address}}"
      parameters:
        sync: true
        synchronous: true
        decoders: "#mllpTls,#mllpConnections,#mllpDecoder"
        encoders: "#mllpEncoder"
      steps:
        - doTry:
            steps:
              - bean: {ref: v2BatchSplitter, method: ofFrame}
              - to: direct:hl7v2-intake
              - setBody:
                  simple: "${body.answer.array}"
            doCatch:
              - exception: [io.referralgateway.flow.intake.NotStoredException]
                steps:
                  - bean: {ref: v2BatchSplitter, method: answerTo}
              - exception: [java.lang.Throwable] # with no answer to give, closing makes the sender try again
                steps:
                  - bean: {ref: routeFailureLog, method: caught}
                  - setBody: {simple: "${null}"}

# A message leaves the site's queue only once it is on the gateway's disk.
- routeTemplate:
    id: queue-inbox
    parameters:
      - name: queue
      - name: answers
    from:
      uri: "sitejms:queue:{{queue}}"
      parameters:
        transacted: true
        lazyCreateTransactionManager: false
        cacheLevelName: CACHE_CONSUMER
        mapJmsMessage: false
        disableReplyTo: true
      steps:
        - bean: {ref: jmsQueueReader, method: read}
        - removeHeaders: {pattern: "*"}
        - setVariable: {name: input, simple: "${body}"}
        - loop: # a broker gives a message up after a few rollbacks, so wait here instead
            doWhile: true
            breakOnShutdown: true
            simple: "${variable.outcome} == null"
            steps:
              - doTry:
                  steps:
                    - setBody: {simple: "${variable.input}"}
                    - to: direct:hl7v2-intake
                    - setVariable: {name: outcome, simple: "${body}"}
                  doCatch:
                    - exception: [io.referralgateway.flow.intake.NotStoredException]
                      steps:
                        - delay: {constant: 1000, asyncDelayed: false}
        - validate: {simple: "${variable.outcome} != null"} # else the gateway is stopping
        - setBody:
            simple: "${variable.outcome.answer.text}"
        - filter:
            simple: "'{{answers}}' != '-' && ${body} != ''"
            steps:
              - to: {uri: "sitejms:queue:{{answers}}", pattern: InOnly}

- route:
    id: send-mllp
    from:
      uri: direct:send-mllp
      steps:
        - bean: {ref: mllpSender, method: send}
        - setBody: {method: {ref: v2Outbox, method: checkAck}} # the answer may be the recipient's RRI or OSU

# The file appears under its name only when it is whole. A retry writes the same name.
- route:
    id: send-folder
    from:
      uri: direct:send-folder
      steps:
        - removeHeaders: {pattern: "*"}
        - setHeader:
            name: CamelFileName
            method: {ref: v2Outbox, method: fileName}
        - toD:
            uri: "file:${variable.attempt.address.schemeSpecificPart}?tempPrefix=.&forceWrites=true"
            allowOptimisedComponents: false

- route:
    id: send-sftp
    from:
      uri: direct:send-sftp
      steps:
        - removeHeaders: {pattern: "*"}
        - setHeader:
            name: CamelFileName
            method: {ref: v2Outbox, method: fileName}
        - bean: {ref: sftpSender, method: send}

- route:
    id: send-jms
    from:
      uri: direct:send-jms
      steps:
        - removeHeaders: {pattern: "*"}
        - setHeader:
            name: GatewayDeliveryId
            simple: "${variable.attempt.delivery.id}"
        - bean: {ref: v2Outbox, method: asText}
        - toD:
            uri: "sitejms:queue:${variable.attempt.address.schemeSpecificPart}"
            pattern: InOnly
