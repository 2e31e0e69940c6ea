# The watched folder. A file goes on to direct:hl7v2-intake, or row by row to direct:plain-intake.

# Oldest first. A file is finished when it has a final name and has not changed for a while.
- routeTemplate:
    id: folder-inbox
    parameters:
      - name: path
      - name: unfinished
    from:
      uri: "file:{{path}}"
      parameters:
        noop: true
        idempotent: false
        recursive: true
        maxDepth: 2
        sortBy: "file:modified;file:name"
        excludeExt: "{{unfinished}}"
        filter: "#watchedFolder"
        pollStrategy: "#onDuty"
      steps:
        - doTry:
            steps:
              - bean: {ref: watchedFolder, method: take}
            doCatch:
              - exception: [java.lang.Exception]
                steps:
                  - bean: {ref: routeFailureLog, method: caught}
