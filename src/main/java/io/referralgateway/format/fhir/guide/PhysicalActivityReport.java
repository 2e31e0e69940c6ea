package io.referralgateway.format.fhir.guide;

import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.Loinc;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.content.ValueWords;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Type;

/**
 * Feedback as the Physical Activity guide has it: coded outputs, and a DiagnosticReport with its
 * PDF.
 */
final class PhysicalActivityReport {
  private PhysicalActivityReport() {}

  static void add(DraftResources draft, FeedbackResources reported) {
    Task task = draft.task();
    DiagnosticReport report = new DiagnosticReport();
    StatementReader statements = draft.statements();
    for (Reference link : reported.items()) {
      Resource item = draft.resources().find(link, Resource.class).orElseThrow();
      // A coded output and a presented form have no status or label of their own.
      Statement statement = statements.read(item);
      boolean plain =
          statement.standing().isEmpty()
              && SecurityLabels.restricting(statement.labels()).isEmpty();
      if (Feedback.isOutcome(item) && plain) {
        Type value = ((Observation) item).getValue();
        CodeableConcept outcome =
            value instanceof CodeableConcept concept ? concept.copy() : new CodeableConcept();
        output(task, outcome.setText(ValueWords.PLAIN.of(value)));
      } else if (item instanceof Observation) {
        report.addResult(link.copy());
      } else if (item instanceof DocumentReference document
          && plain
          && !document.hasDescription()
          && "application/pdf"
              .equals(document.getContentFirstRep().getAttachment().getContentType())) {
        report.addPresentedForm(document.getContentFirstRep().getAttachment().copy());
      } else {
        output(task, link.copy()); // The report takes only a PDF, and an output any resource.
      }
    }
    if (!report.isEmpty()) {
      Step step = reported.step();
      report
          .addBasedOn(ResourceSet.referenceTo(draft.request()))
          .setStatus(
              LifeCycle.isFinal(step.state())
                  ? DiagnosticReport.DiagnosticReportStatus.FINAL
                  : DiagnosticReport.DiagnosticReportStatus.PARTIAL)
          .addCategory(PhysicalActivityGuide.category())
          .setCode(new CodeableConcept(Loinc.CONSULT_NOTE.coding()))
          .setSubject(draft.request().getSubject().copy())
          .setEffective(Fhir.dateTime(step.at()))
          .addPerformer(task.getOwner().copy());
      output(
          task,
          draft.resources().add(draft.referral().publishedId("report-" + step.number()), report));
    }
  }

  private static void output(Task task, Type value) {
    task.addOutput().setType(Feedback.resultingActivity()).setValue(value);
  }
}
