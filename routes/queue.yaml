# The queues carry only delivery ids. The database is the truth, and the sweep repairs the queues.

# No answer waits for the broker. A ticket that is dropped here loses nothing.
- route:
    id: enqueue
    from:
      uri: direct:enqueue
      steps:
        - to:
            uri: seda:tickets
            pattern: InOnly
            parameters: {size: 10000, discardWhenFull: true, purgeWhenStopping: true, pollTimeout: 200}

- route:
    id: tickets
    from:
      uri: seda:tickets
      parameters: {size: 10000, discardWhenFull: true, purgeWhenStopping: true, pollTimeout: 200}
      steps:
        - doTry:
            steps:
              - removeHeaders: {pattern: "*"}
              - setHeader:
                  name: CamelJmsDestinationName
                  simple: "deliveries.${body.queue}"
              - setHeader:
                  name: JMSXGroupID
                  method: {ref: jmsMessageGroups, method: of}
              - setBody:
                  simple: "${body.deliveryId}"
              - to:
                  uri: jms:queue:deliveries
                  pattern: InOnly
                  parameters:
                    timeToLive: 20000 # DeliveryQueue.TICKET_LIFE
            doCatch:
              - exception: [java.lang.Exception]
                steps:
                  - bean: {ref: routeFailureLog, method: log}

# Every node runs this. The other routes that go by the clock run on the one that is on duty.
- routeTemplate:
    id: node
    from:
      uri: timer:node
      parameters: {period: 500, delay: 0}
      steps:
        - doTry:
            steps:
              - bean: {ref: node, method: renewLocks}
              - bean: {ref: outcomeRecorder, method: recordWaiting}
            doCatch:
              - exception: [java.lang.Exception]
                steps:
                  - bean: {ref: routeFailureLog, method: log}

# Started once the partners' routes are.
- routeTemplate:
    id: sweep
    from:
      uri: timer:sweep
      parameters: {period: 500, delay: 0}
      steps:
        - filter:
            method: {ref: node, method: isOnDuty}
            steps:
              - doTry:
                  steps:
                    - split:
                        method: {ref: dueDeliverySweep, method: due}
                        steps:
                          - to: direct:enqueue
                  doCatch:
                    - exception: [java.lang.Exception]
                      steps:
                        - bean: {ref: routeFailureLog, method: log}

# Work by the clock: "alerts.mail" and "retention.apply".
- routeTemplate:
    id: upkeep
    parameters:
      - name: bean
      - name: method
    from:
      uri: "timer:{{bean}}"
      parameters: {period: 60000, delay: 10000}
      steps:
        - filter:
            method: {ref: node, method: isOnDuty}
            steps:
              - doTry:
                  steps:
                    - to: "bean:{{bean}}?method={{method}}"
                  doCatch:
                    - exception: [java.lang.Exception]
                      steps:
                        - bean: {ref: routeFailureLog, method: log}
