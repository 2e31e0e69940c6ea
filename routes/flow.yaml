# The path that every protocol shares. A message is on disk before its sender gets a positive answer.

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

# A ticket is a delivery's id. The sender's answer does not wait for the broker, and a ticket that is dropped
# here loses nothing: the database is the truth, and the sweep in timers.yaml queues the delivery again.
- route:
    id: enqueue
    from:
      uri: direct:enqueue
      steps:
        - bean: {ref: ticketBatches, method: add}
        - to: # wakes the route below, which takes all that wait
            uri: seda:tickets
            pattern: InOnly
            parameters: {size: 1, discardWhenFull: true, purgeWhenStopping: true, pollTimeout: 200}

- route:
    id: tickets
    from:
      uri: seda:tickets
      parameters: {size: 1, discardWhenFull: true, purgeWhenStopping: true, pollTimeout: 200}
      steps:
        - removeHeaders: {pattern: "*"}
        - split:
            method: {ref: ticketBatches, method: take}
            steps:
              - doTry:
                  steps:
                    - setHeader:
                        name: CamelJmsDestinationName
                        simple: "deliveries.${body.queue}"
                    - setHeader:
                        name: JMSXGroupID
                        simple: "${body.group}"
                    - setBody:
                        simple: "${body.text}"
                    - to:
                        uri: jms:queue:deliveries
                        pattern: InOnly
                        parameters:
                          timeToLive: 20000 # DeliveryQueue.TICKET_LIFE
                          deliveryPersistent: false
                  doCatch:
                    - exception: [java.lang.Exception]
                      steps:
                        - bean: {ref: routeFailureLog, method: log}

# Each partner has its own queue and consumers, and one more for each kind of notice, so a dead one delays no other.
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
        - setVariable:
            name: round
            method: {ref: deliveryRounds, method: begin}
        - loop:
            doWhile: true
            copy: true
            simple: "${variable.round.goesOn}"
            steps:
              - doTry:
                  steps:
                    - setBody: {simple: "${variable.round.next}"} # claim
                    - filter:
                        simple: "${body} != null" # else it is done, not due, or behind an earlier event
                        steps:
                          - setVariable:
                              name: attempt
                              simple: "${body}"
                          - doTry:
                              steps:
                                - toD: "${body.endpoint}" # a send-* route in the protocol's file
                                - bean: {ref: attemptResults, method: delivered}
                              doCatch:
                                - exception: [java.lang.Exception]
                                  steps:
                                    - bean: {ref: attemptResults, method: failed} # try again later, or hold
                                    - delay: {simple: "${body}", asyncDelayed: false} # while nothing reaches the partner
                  doCatch:
                    - exception: [java.lang.Exception]
                      steps:
                        - bean: {ref: routeFailureLog, method: log}
