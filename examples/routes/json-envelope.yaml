# Listens at POST <base-url>/routes/envelope, for a partner whose system wraps its HL7 message in JSON:
#   {"message": "MSH|^~\\&|..."}
# It answers with {"taken": true, "acknowledgement": "MSH|..."}.
- route:
    id: json-envelope
    from:
      uri: direct:gateway-http-envelope
      steps:
        - doTry:
            steps:
              - setBody: {jsonpath: {expression: "$.message", resultType: java.lang.String}}
            doCatch:
              - exception: [java.lang.Exception]
                steps:
                  - setVariable: {name: gatewayStatus, constant: 422}
                  - setBody: {constant: The body must be a JSON object with the key "message".}
                  - stop: {}
        - to: direct:gateway-in
        - setVariable: {name: acknowledgement, simple: "${bodyAs(String)}"}
        - setBody: {simple: "${map(taken,${variable.gatewayTaken},acknowledgement,${variable.acknowledgement})}"}
        - marshal: {json: {}}
