# Work that goes by the clock.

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

# Queues the deliveries that are due: retries, and whatever the broker has lost.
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

# Sends the alerts and the staff's reminders, and deletes what has expired or is past its retention.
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

# Takes up an edit of the configuration or the mappings. Every node runs this.
- routeTemplate:
    id: watch
    parameters:
      - name: bean
    from:
      uri: "timer:{{bean}}"
      parameters: {period: 500}
      steps:
        - doTry:
            steps:
              - to: "bean:{{bean}}?method=reload"
            doCatch:
              - exception: [java.lang.Exception]
                steps:
                  - bean: {ref: routeFailureLog, method: log}
