# The gateway's restatement of the Physical Activity guide. The published guide is the authority.
canonical: http://hl7.org/fhir/us/physical-activity
value-sets:
  pa-task-status:
    http://hl7.org/fhir/task-status:
      [draft, requested, accepted, rejected, cancelled, in-progress, on-hold, failed, completed, entered-in-error]
  pa-servicerequest-status:
    http://hl7.org/fhir/request-status: [draft, active, on-hold, revoked, completed, entered-in-error]
  pa-diagnosticreport-status:
    http://hl7.org/fhir/diagnostic-report-status: [partial, preliminary, final, amended, corrected, appended, entered-in-error]
  pa-servicerequest-intent:
    http://hl7.org/fhir/request-intent: [order, original-order, filler-order]
profiles:
  reference-rest:
    type: Reference
    elements:
      reference: {min: 1}
  reference-rest-or-logical:
    type: Reference
    invariants:
      PA-ident-1: reference.exists() or identifier.exists()
      PA-ident-2: reference.exists() or display.exists()
    elements:
      identifier.system: {uri: "http://hl7.org/fhir/sid/us-npi"}
      identifier.value: {min: 1}
  pa-task-for-referral-management:
    type: Task
    invariants:
      pa-taskrm-1: statusReason.exists() = (status in ('rejected' | 'on-hold' | 'cancelled' | 'failed'))
    elements:
      implicitRules: {max: 0}
      modifierExtension: {max: 0}
      status: {required: pa-task-status}
      businessStatus.text: {min: 1}
      intent: {code: order}
      code: {concept: ["http://hl7.org/fhir/CodeSystem/task-code", fulfill]}
      focus: {min: 1, targets: pa-servicerequest, profile: reference-rest}
      for: {min: 1, targets: us-core-patient, profile: reference-rest}
      authoredOn: {min: 1}
      requester: &party {min: 1, targets: [us-core-practitioner, us-core-practitionerrole, us-core-organization], profile: reference-rest}
      owner: *party
      reasonCode.text: {min: 1}
      note.author[x]: &author {min: 1, targets: [us-core-practitioner, us-core-organization], profile: reference-rest}
      note.time: {min: 1}
      output: {slice-by: ["pattern:type", "type:value"]}
      output.modifierExtension: {max: 0}
      output.type:
        invariants:
          # SDOH's code system is not restated, and the guide takes only this one code from it.
          sdoh-code: coding.where(system.endsWith('/SDOHCC-CodeSystemTemporaryCodes')).all(code.exists() and code = 'resulting-activity')
      output:coded: {min: 0}
      output:coded.type: &activity
        concept: ["http://hl7.org/fhir/us/sdoh-clinicalcare/CodeSystem/SDOHCC-CodeSystemTemporaryCodes", resulting-activity]
      output:coded.value[x]: {types: CodeableConcept}
      output:coded.value[x].text: {min: 1}
      output:report: {min: 0}
      output:report.type: *activity
      output:report.value[x]: {targets: Resource, profile: reference-rest}
  pa-servicerequest:
    type: ServiceRequest
    invariants:
      pa-sr-1: reasonCode.exists() or reasonReference.exists()
    elements:
      implicitRules: {max: 0}
      modifierExtension: {max: 0}
      status: {required: pa-servicerequest-status}
      intent: {required: pa-servicerequest-intent}
      category: {min: 1, slice-by: "pattern:$this"}
      category:physicalActivity: &category
        {min: 1, max: 1, concept: ["http://hl7.org/fhir/us/physical-activity/CodeSystem/pa-temporary-codes", PhysicalActivity]}
      doNotPerform: {max: 0}
      code: {min: 1}
      subject: {targets: us-core-patient, profile: reference-rest}
      authoredOn: {min: 1}
      requester: {min: 1, targets: [us-core-practitioner, us-core-practitionerrole], profile: reference-rest-or-logical}
      performer:
        targets: [us-core-patient, us-core-practitioner, us-core-practitionerrole, us-core-organization, RelatedPerson]
        profile: reference-rest-or-logical
      supportingInfo: {targets: Resource, profile: reference-rest}
      specimen: {max: 0}
      note.author[x]: *author
      note.time: {min: 1}
  pa-diagnosticreport:
    type: DiagnosticReport
    elements:
      implicitRules: {max: 0}
      modifierExtension: {max: 0}
      status: {required: pa-diagnosticreport-status}
      category: {min: 1, slice-by: "pattern:$this"}
      category:physicalActivity: *category
      subject: {min: 1, targets: us-core-patient}
      effective[x]: {min: 1}
      performer: {targets: [us-core-practitioner, us-core-organization]}
      presentedForm:
        invariants:
          pa-dr-1: data.exists() or url.exists()
      presentedForm.contentType: {code: application/pdf}
