# Delivers to a recipient's own HTTP endpoint. In the configuration:
#   site: {intake-url: "https://intake.example/referrals"}
#   camel.component.https.automatic-retries-disabled: true # the gateway retries
# and, for that partner:
#   deliver-via: post-to-intake
- route:
    id: post-to-intake
    from:
      uri: direct:post-to-intake
      steps:
        - setHeader: {name: Idempotency-Key, simple: "${header.GatewayDeliveryId}"}
        - setHeader: {name: Content-Type, constant: application/fhir+json}
        - removeHeaders: {pattern: "Gateway*"}
        - to:
            uri: "{{site.intake-url}}"
            parameters:
              httpMethod: POST
              throwExceptionOnFailure: false
              responseTimeout: 30000
              httpClient.redirectsEnabled: false
        - choice:
            when:
              - simple: "${header.CamelHttpResponseCode} in '400,422'" # another try would not help
                steps:
                  - setVariable: {name: gatewayHold, simple: "the intake answered ${header.CamelHttpResponseCode}"}
              - simple: "${header.CamelHttpResponseCode} >= 300"
                steps:
                  - throwException:
                      exceptionType: java.io.IOException
                      message: "the intake answered ${header.CamelHttpResponseCode}"
