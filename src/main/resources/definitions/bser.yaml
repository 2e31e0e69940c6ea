# The gateway's restatement of what all versions of BSeR share. The published guide is the authority.
canonical: http://hl7.org/fhir/us/bser
profiles:
  BSeR-ReferralMessageBundle:
    type: Bundle
    elements:
      type: {fixed-code: message}
      entry: {min: 1, slice-by: "type:resource"}
      entry:header: {min: 1, max: 1}
      entry:header.resource: {types: MessageHeader, profile: BSeR-ReferralMessageHeader}
  BSeR-ReferralRequestDocumentBundle:
    type: Bundle
    elements:
      id: {min: 1}
      type: {fixed-code: document}
      entry: {min: 1, slice-by: "type:resource"}
      entry:composition: {min: 1, max: 1}
      entry:composition.resource: {min: 1, types: Composition, profile: BSeR-ReferralRequestComposition}
  BSeR-ReferralFeedbackDocumentBundle:
    type: Bundle
    elements:
      id: {min: 1}
      type: {fixed-code: document}
      entry: {min: 1, slice-by: "type:resource"}
      entry:composition: {min: 1, max: 1}
      entry:composition.resource: {min: 1, types: Composition, profile: BSeR-ReferralFeedbackComposition}
  BSeR-ReferralActivityStatus:
    type: Observation
    elements:
      status: {code: final}
      code: {concept: ["http://snomed.info/sct", "385641008", Action status]}
      effective[x]: {types: dateTime}
      value[x]: {min: 1, types: string}
  BSeR-TelcomCommunicationPreferences:
    type: Observation
    elements:
      meta: {min: 1}
      meta.profile: {min: 1, max: 1, fixed-profile: BSeR-TelcomCommunicationPreferences}
      status: {code: final}
      subject: {min: 1, targets: us-core-patient}
      value[x]: {min: 1, types: string}
  BSeR-TobaccoUseCessationFeedbackMedication:
    type: Medication
    base: us-core-medication
    elements:
      status: {min: 1}
