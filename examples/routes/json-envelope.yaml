# Listens at POST <base-url>/routes/envelope, for a partner whose system wraps its HL7 message in JSON:
#   {"message": "MSH|^~\\&|..."}
# It answers with {"taken": true, "acknowledgement": "MSH|..."}.
- route:
    id: json-envelope
    from:
      uri: direct:gateway-http-envelope
      steps:
        - setBody: {jsonpath: {expression: "$.message", resultType: java.lang.String}}
        - to: direct:gateway-in
        - setVariable: {name: acknowledgement, simple: "${bodyAs(String)}"}
        - setBody: {simple: "${map(taken,${variable.gatewayTaken},acknowledgement,${variable.acknowledgement})}"}
        - marshal: {json: {}}
