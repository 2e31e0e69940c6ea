# Feeds the gateway with the FHIR bundles that one partner leaves in a folder. In the configuration:
#   site: {drop-folder: /srv/drop, drop-partner: clinic}
# A file moves to done/ once it is on the gateway's disk. If it was refused, refused/ has the answer.
- route:
    id: drop-folder
    from:
      uri: "file:{{site.drop-folder}}"
      parameters: {includeExt: json, readLock: changed, readLockMarkerFile: false, move: done}
      steps:
        - setVariable: {name: gatewayPartner, constant: "{{site.drop-partner}}"}
        - to: direct:gateway-in
        - filter:
            simple: "${variable.gatewayTaken} == false"
            steps:
              - to: "file:{{site.drop-folder}}/refused"
