# Direct, through a HISP's mailbox, the gateway's own SMTP listener, or XDR.

# Called by the SMTP listener and by the mailbox.
- route:
    id: mail-intake
    from:
      uri: direct:mail-intake
      steps:
        - bean: {ref: mailSecurityCheck, method: check} # decrypt, verify, identify the partner
        - choice:
            when:
              - simple: "${body.isReport}" # an MDN or a DSN
                steps:
                  - bean: {ref: deliveryReportReceiver, method: take}
            otherwise:
              steps:
                - bean: {ref: mailReceiver, method: read} # unpack, read the event
                - to: direct:commit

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
        - bean: {ref: hispMailbox, method: requireJudged}

# The delivery is done only when its MDN comes back, through direct:mail-intake.
- route:
    id: send-direct
    from:
      uri: direct:send-direct
      steps:
        - bean: {ref: directMailSender, method: send} # by the HISP, or signed and encrypted

# Called by POST /xdr, which has identified the caller by its certificate or its token.
- route:
    id: xdr-intake
    from:
      uri: direct:xdr-intake
      steps:
        - bean: {ref: xdrReceiver, method: read} # prove the sender, read the documents as a mail's
        - setVariable: {name: submission, simple: "${body}"}
        - to: direct:commit

- route:
    id: send-xdr
    from:
      uri: direct:send-xdr
      steps:
        - bean: {ref: xdrOutboundChannel, method: send}
