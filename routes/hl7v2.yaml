# HL7 v2 over MLLP, folders, SFTP and queues. POST /hl7v2 also ends in direct:hl7v2-intake.

# Every transport for HL7 v2 comes here. Each message of a batch is committed on its own.
- route:
    id: hl7v2-intake
    from:
      uri: direct:hl7v2-intake
      steps:
        - bean: {ref: v2BatchSplitter, method: split}
        - split:
            simple: "${body}"
            aggregationStrategy: "#commitResults"
            stopOnException: true
            steps:
              - bean: {ref: v2Receiver, method: read} # identify the partner, read the event
              - to: direct:commit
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
              - exception: [java.lang.Throwable] # with no answer to give, closing makes the sender try again
                steps:
                  - bean: {ref: routeFailureLog, method: log}
                  - setBody: {simple: "${null}"}

# Oldest first. A file is finished when it has a final name and has not changed for a while.
- routeTemplate:
    id: folder-inbox
    parameters:
      - name: path
      - name: unfinished
    from:
      uri: "file:{{path}}"
      parameters:
        noop: true
        idempotent: false
        sortBy: "file:modified;file:name"
        excludeExt: "{{unfinished}}"
        filter: "#settledFiles"
        pollStrategy: "#onDuty"
      steps:
        - doTry:
            steps:
              - bean: {ref: watchedFolder, method: read}
              - to: direct:hl7v2-intake
              - bean: {ref: watchedFolder, method: finish}
            doCatch:
              - exception: [java.lang.Exception]
                steps:
                  - bean: {ref: routeFailureLog, method: log}

# A partner's SFTP folder. The file moves to done/ or failed/ only if this route ends without a failure.
- routeTemplate:
    id: sftp-inbox
    parameters:
      - name: partner
    from:
      uri: "ref:sftpIn.{{partner}}"
      steps:
        - bean: {ref: "sftpInbox.{{partner}}", method: read}
        - to: direct:hl7v2-intake
        - bean: {ref: "sftpInbox.{{partner}}", method: shelve}
        - filter:
            simple: "${body} != ''" # the causes of a refusal
            steps:
              - setHeader:
                  name: CamelOverruleFileName
                  simple: "${variable.shelved}.why.txt"
              - to: "ref:sftpCauses.{{partner}}"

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
        - to: direct:hl7v2-intake
        - loop: # a broker gives a message up after a few rollbacks, so wait here instead
            doWhile: true
            breakOnShutdown: true
            simple: "${body.unavailable}"
            steps:
              - delay: {constant: 1000, asyncDelayed: false}
              - setBody: {simple: "${variable.input}"}
              - to: direct:hl7v2-intake
        - setBody:
            simple: "${body.requireStored.answer.text}"
        - filter:
            simple: "'{{answers}}' != '-' && ${body} != ''"
            steps:
              - to: {uri: "sitejms:queue:{{answers}}", pattern: InOnly}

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
              decoders: "#mllpTls.{{partner}},#mllpTunnel.{{partner}},#mllpDecoder,#mllpSecondAnswer"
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
            method: {ref: v2Outbox, method: fileName}
        - bean: {ref: v2Outbox, method: write}
        - to:
            uri: "file:{{address}}"
            parameters: {tempPrefix: ".", forceWrites: true}

- routeTemplate:
    id: send-sftp
    parameters:
      - name: partner
    from:
      uri: "direct:send-sftp.{{partner}}"
      steps:
        - removeHeaders: {pattern: "*"}
        - setHeader:
            name: CamelFileName
            method: {ref: v2Outbox, method: fileName}
        - bean: {ref: v2Outbox, method: write}
        - to: "ref:sftpOut.{{partner}}"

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
