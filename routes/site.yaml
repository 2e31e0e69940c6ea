# Where a site's own routes join the gateway's.

# The endpoint for a site's own routes; see docs/routes.md.
- route:
    id: gateway-in
    from:
      uri: direct:gateway-in
      steps:
        - bean: {ref: siteRouteReceiver, method: take}

- routeTemplate:
    id: send-site-route
    parameters:
      - name: partner
    from:
      uri: "direct:send-site-route.{{partner}}"
      steps:
        - bean: {ref: siteRouteOutbox, method: deliver}
