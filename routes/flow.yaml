# The path that every protocol shares. A message is on disk before its sender gets a positive answer.

# Every format ends here: decide, then commit message, referral, history and delivery together.
# It fails if the message could not be stored.
- route:
    id: commit
    from:
      uri: direct:commit
      steps:
        - bean: {ref: intake, method: commit}
        - to: direct:wake

# One try of one delivery, on a worker's thread.
- route:
    id: deliver
    from:
      uri: direct:deliver
      steps:
        - setVariable: {name: place, simple: "${body}"}
        - doTry:
            steps:
              - setVariable: {name: claim, method: {ref: dispatcher, method: claim}}
              - filter:
                  simple: "${variable.claim} != null" # else another node has it
                  steps:
                    - to: direct:try
                    - to: direct:wake # for the notices and the answers that it has made due
            doCatch:
              - exception: [java.lang.Throwable]
                steps:
                  - bean: {ref: routeFailureLog, method: caught}
                  - bean: {ref: outcomeRecorder, method: abandon}
            doFinally:
              steps:
                - bean: {ref: largeDeliveries, method: leave}

- route:
    id: try
    errorHandler: {noErrorHandler: {}}
    from:
      uri: direct:try
      steps:
        - doTry:
            steps:
              - setVariable: {name: attempt, method: {ref: dispatcher, method: admit}} # the gate
              - bean: {ref: outboundChannels, method: write} # what the partner may have, in its format, validated
              - bean: {id: last-word, ref: dispatcher, method: clearToSend} # its turn, and the gate's last word
              - toD: "${variable.attempt.endpoint}" # a send-* route in the protocol's file
              - bean: {ref: attemptResults, method: delivered}
            doCatch:
              - exception: [io.referralgateway.flow.delivery.NotClearedException]
                steps:
                  - bean: {ref: dispatcher, method: withdraw} # hold it, drop it, or leave it for later
              - exception: [java.lang.Throwable]
                steps:
                  - bean: {ref: attemptResults, method: failed} # try again later, or hold

# Tells the workers of every node that something may be due. Nobody waits for the broker, and a wake-up that is
# dropped loses nothing: the database is the truth, and each node also looks there twice a second.
- route:
    id: wake
    from:
      uri: direct:wake
      steps:
        - to:
            uri: seda:wake-ups
            pattern: InOnly
            parameters: {size: 1, discardWhenFull: true, purgeWhenStopping: true, pollTimeout: 200}

- route:
    id: wake-ups
    from:
      uri: seda:wake-ups
      parameters: {size: 1, discardWhenFull: true, purgeWhenStopping: true, pollTimeout: 200}
      steps:
        - removeHeaders: {pattern: "*"}
        - setBody: {constant: ""}
        - doTry:
            steps:
              - to:
                  uri: jms:topic:deliveries.due.now
                  pattern: InOnly
                  parameters: {timeToLive: 5000, deliveryPersistent: false}
            doCatch:
              - exception: [java.lang.Exception]
                steps:
                  - bean: {ref: routeFailureLog, method: caught}
        - delay: {constant: 50, asyncDelayed: false} # under load, one wake-up stands for many

- route:
    id: woken
    from:
      uri: jms:topic:deliveries.due.now
      parameters: {disableReplyTo: true, acceptMessagesWhileStopping: true}
      steps:
        - bean: {ref: deliveryWorkers, method: wake}
