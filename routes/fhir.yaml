# FHIR: the API and polls bring it in, and it goes out as a message, a transaction, a lone Task or a hosted one.

# Called by the FHIR API, which has identified the partner by its token, and by the polls.
- route:
    id: fhir-intake
    from:
      uri: direct:fhir-intake
      steps:
        - bean: {ref: fhirReceiver, method: read} # may read what the Task refers to from the partner's server
        - to: direct:commit
        - bean: {ref: referrerTaskHosting, method: host}

- route:
    id: send-fhir-message
    from:
      uri: direct:send-fhir-message
      steps:
        - bean: {ref: bundleSender, method: sendMessage}
        - setBody: {method: {ref: responseBundleCheck, method: check}} # the answer may carry the recipient's Task

- route:
    id: send-fhir-transaction
    from:
      uri: direct:send-fhir-transaction
      steps:
        - doTry:
            steps:
              - to: direct:post-transaction
            doCatch:
              - exception: [java.lang.Exception]
                steps:
                  - bean: {ref: transactionOutbox, method: afterFailure} # if the server gives its own ids
                  - to: direct:post-transaction

- route:
    id: post-transaction
    from:
      uri: direct:post-transaction
      steps:
        - setVariable: {name: transaction, simple: "${body}"}
        - setBody: {simple: "${body.bundle}"}
        - bean: {ref: bundleSender, method: sendTransaction}
        - bean: {ref: transactionOutbox, method: answered}
        - bean: {ref: responseBundleCheck, method: check}

# Gravity's direct pattern: POST Task, and later PUT. The rest was hosted when it was written.
- route:
    id: send-fhir-task
    from:
      uri: direct:send-fhir-task
      steps:
        - setVariable: {name: transaction, simple: "${body}"}
        - setBody: {simple: "${body.bundle}"}
        - bean: {ref: bundleSender, method: sendTask}
        - bean: {ref: transactionOutbox, method: answered}
        - bean: {ref: responseBundleCheck, method: check}

# The recipient has no server. Its Task was hosted when it was written, so it is delivered.
- route:
    id: send-fhir-hosted
    from:
      uri: direct:send-fhir-hosted
      steps:
        - setBody: {constant: ""}

# A notice that a hosted Task has changed.
- route:
    id: send-webhook
    from:
      uri: direct:send-webhook
      steps:
        - bean: {ref: webhookNotifier, method: callWebhook}
