# Plain JSON and spreadsheets.

# One referral, event or row. It comes from /v1/referrals, a desk's upload, a folder or a site's route.
- route:
    id: plain-intake
    from:
      uri: direct:plain-intake
      steps:
        - bean: {ref: plainReceiver, method: read}
        - to: direct:commit

- route:
    id: send-plain
    from:
      uri: direct:send-plain
      steps:
        - bean: {ref: signedWebhook, method: post}
