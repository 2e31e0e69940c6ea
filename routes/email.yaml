# A notice by ordinary e-mail that a hosted Task or the inbox has news.

- routeTemplate:
    id: send-email
    parameters:
      - name: partner
    from:
      uri: "direct:send-email.{{partner}}"
      steps:
        - bean: {ref: emailNotifier, method: send}
