# The inbox, for partners that have no software.

# Called by the inbox, which has identified the partner by its signed-in staff.
- route:
    id: inbox-intake
    from:
      uri: direct:inbox-intake
      steps:
        - bean: {ref: inboxActionReceiver, method: read}
        - to: direct:commit

# Nothing is sent. The inbox lists each referral whose delivery is marked done.
- route:
    id: send-inbox
    from:
      uri: direct:send-inbox
      steps:
        - bean: {ref: inboxOutbox, method: saveRemarks}
