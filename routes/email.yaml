# A notice by ordinary e-mail that a hosted Task or the inbox has news.

- route:
    id: send-email
    from:
      uri: direct:send-email
      steps:
        - bean: {ref: emailNotifier, method: send}
