# The ways in. Each is started when it is configured, and ends in direct:hl7v2-intake or direct:mail-intake.
# POST /hl7v2 and the SMTP listener go there too.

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
    from:
      uri: "file:{{path}}"
      parameters:
        noop: true
        idempotent: false
        sortBy: "file:modified;file:name"
        excludeExt: tmp,part,partial,filepart,crdownload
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

# The HISP's mailbox, read or not. A mail leaves it only once it is on the gateway's disk.
- routeTemplate:
    id: mailbox
    parameters:
      - name: server
      - name: folder
      - name: delay
    from:
      uri: "{{server}}"
      parameters:
        folderName: "{{folder}}"
        delay: "{{delay}}"
        delete: true
        authenticator: "#mailboxLogin"
        additionalJavaMailProperties: "#mailboxProperties"
        exceptionHandler: "#hispMailbox"
        unseen: false
        peek: true
        mapMailMessage: false
        initialDelay: 0
        pollStrategy: "#mailboxPollStrategy"
      steps:
        - bean: {ref: hispMailbox, method: read}
        - to: direct:mail-intake
        - bean: {ref: hispMailbox, method: requireStored}

# The endpoint for a site's own routes; see docs/routes.md.
- route:
    id: gateway-in
    from:
      uri: direct:gateway-in
      steps:
        - bean: {ref: siteRouteReceiver, method: take}

- routeTemplate:
    id: mapping-watch
    from:
      uri: timer:mappings
      parameters: {period: 500}
      steps:
        - bean: {ref: mappingReloader, method: reload}
