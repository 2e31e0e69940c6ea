# The queues carry only delivery ids. The database is the truth, and the sweep repairs the queues.

# A failure here loses nothing, so it must not reach the sender.
- route:
    id: enqueue
    from:
      uri: direct:enqueue
      steps:
        - doTry:
            steps:
              - removeHeaders: {pattern: "*"}
              - setHeader:
                  name: CamelJmsDestinationName
                  simple: "deliveries.${body.partner}"
              - setHeader:
                  name: JMSXGroupID
                  simple: "${body.referralId}"
              - setBody:
                  simple: "${body.deliveryId}"
              - to:
                  uri: jms:queue:deliveries
                  pattern: InOnly
                  parameters:
                    timeToLive: 20000 # Sweep.TICKET_LIFE
            doCatch:
              - exception: [java.lang.Exception]
                steps:
                  - bean: {ref: routeFaults, method: log}

# Started once the partners' routes are.
- routeTemplate:
    id: sweep
    from:
      uri: timer:sweep
      parameters: {period: 500, delay: 0}
      steps:
        - doTry:
            steps:
              - split:
                  method: {ref: sweep, method: due}
                  steps:
                    - to: direct:enqueue
            doCatch:
              - exception: [java.lang.Exception]
                steps:
                  - bean: {ref: routeFaults, method: log}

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
        - doTry:
            steps:
              - to: "bean:{{bean}}?method={{method}}"
            doCatch:
              - exception: [java.lang.Exception]
                steps:
                  - bean: {ref: routeFaults, method: log}
