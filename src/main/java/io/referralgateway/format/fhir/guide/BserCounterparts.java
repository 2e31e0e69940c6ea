package io.referralgateway.format.fhir.guide;

import io.referralgateway.referral.clinical.Qualifier;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.usecase.DataItem;
import java.util.List;
import java.util.Optional;
import org.hl7.fhir.r4.model.BooleanType;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.MedicationRequest;
import org.hl7.fhir.r4.model.MedicationStatement;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Procedure;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;

/**
 * The two entries whose type of resource changed with the ballot: a drug, and the approval of
 * nicotine replacement. The type that a version wants is added, and links to the original, which so
 * keeps all that it says.
 */
final class BserCounterparts {
  private static final String SNOMED = "http://snomed.info/sct";
  private static final String APPROVALS = "http://terminology.hl7.org/CodeSystem/v2-0149";

  private BserCounterparts() {}

  static Coding nicotineReplacement() {
    return new Coding(SNOMED, "313396002", "Nicotine replacement therapy (situation)");
  }

  /** Whether an entry that has two forms is in the one of this version. */
  static boolean isOf(BserRelease release, Resource entry) {
    return (release == BserRelease.BALLOT)
        == (entry instanceof MedicationRequest || entry instanceof Procedure);
  }

  /** Empty where the entry has the right type, or says something that the other type would not. */
  static Optional<Resource> of(DataItem item, Statement entry, BserRelease release) {
    Resource source = entry.source();
    boolean ballot = release == BserRelease.BALLOT;
    boolean isNicotine = item.name().equals("nicotine-replacement");
    boolean plain =
        entry.qualifiers().stream().allMatch(each -> each.effect() == Qualifier.Effect.NOTED);
    Resource counterpart = null;
    if (source instanceof MedicationRequest order
        && !ballot
        && (plain || (isReported(order) && entry.qualifiers().size() == 1))) {
      counterpart = statement(order);
    } else if (source instanceof MedicationStatement taken && ballot && plain) {
      counterpart = reported(taken);
    } else if (source instanceof Procedure planned
        && isNicotine
        && !ballot
        && entry.qualifiers().size() == 1
        && entry.has("preparation")) {
      counterpart = approval(planned);
    } else if (source instanceof Observation status
        && isNicotine
        && ballot
        && plain
        && isApproval(status)) {
      counterpart = preparation(status);
    }
    if (counterpart != null) {
      SecurityLabels.add(counterpart, entry.labels());
    }
    return Optional.ofNullable(counterpart);
  }

  private static boolean isReported(MedicationRequest order) {
    return order.getIntent() == MedicationRequest.MedicationRequestIntent.PLAN
        && (order.getReported() instanceof Reference
            || Fhir.text(order.getReported()).equals("true"));
  }

  /** That a drug is prescribed does not say that it is taken. */
  private static MedicationStatement statement(MedicationRequest order) {
    MedicationStatement taken =
        new MedicationStatement()
            .setStatus(
                isReported(order)
                    ? MedicationStatement.MedicationStatementStatus.ACTIVE
                    : MedicationStatement.MedicationStatementStatus.UNKNOWN)
            .setMedication(order.hasMedication() ? order.getMedication().copy() : null)
            .setSubject(order.getSubject().copy())
            .addBasedOn(ResourceSet.referenceTo(order));
    order.getDosageInstruction().forEach(dosage -> taken.addDosage(dosage.copy()));
    if (!isReported(order)) {
      taken.addNote().setText("It is prescribed. The referral does not say whether it is taken.");
    }
    order.getNote().forEach(note -> taken.addNote(note.copy()));
    return taken;
  }

  /**
   * US Core lists a drug that is only reported as a MedicationRequest that is a plan, and so orders
   * nothing.
   */
  private static MedicationRequest reported(MedicationStatement taken) {
    MedicationRequest listed =
        new MedicationRequest()
            .setStatus(
                MedicationRequest.MedicationRequestStatus.fromCode(
                    Fhir.text(taken.getStatusElement())))
            .setIntent(MedicationRequest.MedicationRequestIntent.PLAN)
            .setReported(new BooleanType(true))
            .setMedication(taken.hasMedication() ? taken.getMedication().copy() : null)
            .setSubject(taken.getSubject().copy())
            .addSupportingInformation(ResourceSet.referenceTo(taken));
    taken.getDosage().forEach(dosage -> listed.addDosageInstruction(dosage.copy()));
    taken.getNote().forEach(note -> listed.addNote(note.copy()));
    return listed;
  }

  /**
   * The ballot's example has a Procedure in preparation where the earlier ones have an approval.
   */
  private static Observation approval(Procedure planned) {
    return new Observation()
        .setStatus(Observation.ObservationStatus.FINAL)
        .setCode(new CodeableConcept(nicotineReplacement()))
        .setSubject(planned.getSubject().copy())
        .setValue(new CodeableConcept(new Coding(APPROVALS, "AP", "Approved")))
        .addPartOf(ResourceSet.referenceTo(planned));
  }

  private static boolean isApproval(Observation status) {
    return status.getValue() instanceof CodeableConcept value
        && value.getCoding().stream()
            .anyMatch(
                coding ->
                    "AP".equals(coding.getCode())
                        && (!coding.hasSystem() || APPROVALS.equals(coding.getSystem())));
  }

  private static Procedure preparation(Observation approval) {
    return new Procedure()
        .setStatus(Procedure.ProcedureStatus.PREPARATION)
        .setCode(
            new CodeableConcept(new Coding(SNOMED, "151159008", "Nicotine replacement therapy")))
        .setSubject(approval.getSubject().copy())
        .addReasonReference(ResourceSet.referenceTo(approval));
  }

  /** The links by which an entry would name its original, if it is a counterpart itself. */
  static List<Reference> originalsOf(Resource entry) {
    return ElementWalker.all(
        entry, Reference.class, "basedOn", "supportingInformation", "partOf", "reasonReference");
  }
}
