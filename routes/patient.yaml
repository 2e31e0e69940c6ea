# A notice to a patient. It has a link, and names no service, need or organisation.

- route:
    id: send-patient-email
    from:
      uri: direct:send-patient-email
      steps:
        - bean: {ref: patientMail, method: send}

- route:
    id: send-patient-text
    from:
      uri: direct:send-patient-text
      steps:
        - bean: {ref: patientText, method: send}
