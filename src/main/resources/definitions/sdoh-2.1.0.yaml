# The gateway's restatement of SDOH Clinical Care 2.1.0. The published guide is the authority.
canonical: http://hl7.org/fhir/us/sdoh-clinicalcare
include: sdoh
code-systems:
  SDOHCC-CodeSystemTemporaryCodes:
    [administrative, application-questionnaire, chosen-contact, contact-entity, contacting-subject-prohibited, derived-specify,
     educational-attainment, elder-abuse, employment-status, feedback-questionnaire, financial-insecurity, food-insecurity,
     general-information, general-information-response, health-insurance-coverage-status, homelessness, housing-instability,
     inadequate-housing, intimate-partner-violence, make-contact, material-hardship, medical-cost-burden, observed, other-specify,
     payer-coverage, personal-characteristic, personal-characteristics-questionnaire, personal-health-literacy,
     questionnaire-category, questionnaire-pdf, questionnaire-pdf-completed, questionnaire-url, reported-by-related-person,
     resulting-activity, review-material, risk-questionnaire, sdoh-category-unspecified, sdoh-condition-category, self-reported,
     social-connection, stress, transportation-insecurity, veteran-status]
profiles:
  procedure-code:
    type: CodeableConcept
    systems:
      - http://snomed.info/sct
      - http://www.ama-assn.org/go/cpt
      - http://www.cms.gov/Medicare/Coding/ICD10
      - urn:oid:2.16.840.1.113883.6.285
      - urn:oid:2.16.840.1.113883.6.13
  SDOHCC-Condition:
    type: Condition
    base: us-core-condition
    elements:
      code: {types: CodeableConcept, profile: condition-code}
      bodySite: {max: 0}
      onset[x]: {types: [dateTime, Period]}
      abatement[x]: {types: [dateTime, Period]}
      recorder: {targets: [Practitioner, PractitionerRole]}
      stage: {max: 0}
