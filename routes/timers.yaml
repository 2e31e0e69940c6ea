# Work that is repeated: the sweep, the polls, the alerts, retention, and the watch on the configuration.
# The scheduler measures pauses, so setting the clock changes nothing. Camel's timer would go by the wall clock.
- routeTemplate:
    id: repeat
    parameters:
      - name: bean
      - name: method
      - name: first
      - name: pause
      - name: everyNode
    from:
      uri: "scheduler:{{bean}}"
      parameters: {initialDelay: "{{first}}", delay: "{{pause}}"}
      steps:
        - filter:
            simple: "'{{everyNode}}' == 'true' || ${bean:node?method=isOnDuty} == true"
            steps:
              - doTry:
                  steps:
                    - to: "bean:{{bean}}?method={{method}}"
                  doCatch:
                    - exception: [java.lang.Throwable]
                      steps:
                        - bean: {ref: routeFailureLog, method: caught}
