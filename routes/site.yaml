# Where a site's own routes join the gateway's.

# The endpoint for a site's own routes; see docs/routes.md.
- route:
    id: gateway-in
    from:
      uri: direct:gateway-in
      steps:
        - bean: {ref: siteRouteReceiver, method: take}

- route:
    id: send-site-route
    from:
      uri: direct:send-site-route
      steps:
        - bean: {ref: siteRouteOutbox, method: deliver}
