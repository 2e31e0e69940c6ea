package io.referralgateway.format.fhir.read;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.format.fhir.guide.TaskStateReader;
import io.referralgateway.referral.AttachedDocuments;
import io.referralgateway.referral.clinical.CarriedElements;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.content.PartyNames;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.referral.diagnostics.Remarks;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.Element;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;

/** Reads what a referrer's Task says besides its state and its parties. */
record ReferrerTaskReader(Task task, IncomingBundle incoming, ResourceImporter importer) {
  /** The elements that the gateway sets on its own Task, and those that other readers handle. */
  private static final String[] READ = {
    "identifier", "partOf", "basedOn", "groupIdentifier", "status", "statusReason",
        "businessStatus", "intent", "priority", "description",
    "focus", "for", "authoredOn", "lastModified", "requester", "performerType", "owner", "location",
        "reasonCode", "reasonReference",
    "insurance", "note", "restriction", "input"
  };

  /**
   * Makes links to other requests and Tasks name them by identifier. Their resources stay behind,
   * since a recipient would take them for the referral's own.
   */
  static void nameOnly(List<Reference> links, IncomingBundle incoming) {
    for (Reference link : links) {
      String address = link.getReference();
      if (address == null) {
        continue;
      }
      Optional<Resource> target = incoming.resolve(link, Resource.class);
      if (!link.hasIdentifier()) {
        target.stream()
            .flatMap(found -> ElementWalker.values(found, "identifier").stream())
            .map(found -> ((Identifier) found).copy().setAssigner(null))
            .findFirst()
            .or(
                () ->
                    Optional.of(new Identifier().setSystem("urn:ietf:rfc:3986").setValue(address))
                        .filter(unused -> address.matches("https?://\\S+")))
            .ifPresent(link::setIdentifier);
      }
      if (!link.hasDisplay()) {
        link.setDisplay(
            ValueWords.join(
                ": ",
                address.startsWith("#") ? "" : IncomingBundle.typeAndId(address),
                target.map(StatementReader::nameOfForeign).orElse("")));
      }
      link.setReference(null).setResource(null);
    }
  }

  /** Copies to the ServiceRequest those elements of the Task that it has a place for. */
  void complete(ServiceRequest request) {
    add(Stream.of(task.getReasonReference()), request.getReasonReference());
    add(task.getInsurance().stream(), request.getInsurance());
    add(Stream.of(task.getLocation()), request.getLocationReference());
    add(
        task.getInput().stream()
            .map(Task.ParameterComponent::getValue)
            .filter(Reference.class::isInstance)
            .map(Reference.class::cast),
        request.getSupportingInfo());
    for (Task.ParameterComponent input : task.getInput()) {
      if (input.getValue() instanceof Attachment file && file.getData() != null) {
        request.addSupportingInfo(
            importer
                .resources()
                .addNext(
                    "input",
                    AttachedDocuments.document(
                        Fhir.text(file.getTitleElement()),
                        requireNonNullElse(file.getContentType(), "application/octet-stream"),
                        file.getData(),
                        input.getType().copy())));
      } else if (!(input.getValue() instanceof Reference)) {
        request
            .addNote()
            .setText(
                ValueWords.join(
                    ": ", Fhir.words(input.getType()), ValueWords.PLAIN.of(input.getValue())));
      }
    }
    SecurityLabels.add(request, SecurityLabels.on(task));
    SecurityLabels.add(request, incoming.labels());
  }

  /**
   * The Task's elements that the ServiceRequest has no place for. Any that cannot be kept on the
   * Task either is reported.
   */
  Task remainingElements(ServiceRequest request, Remarks remarks) {
    nameOnly(task.getPartOf(), incoming);
    Task rest = new Task().setGroupIdentifier(task.getGroupIdentifier().copy().setAssigner(null));
    task.getPartOf().forEach(link -> rest.addPartOf(link.copy()));
    List<Reference> basedOn =
        task.getBasedOn().stream()
            .filter(link -> !link.equalsDeep(task.getFocus()))
            .map(link -> (Reference) link.copy().setResource(link.getResource()))
            .toList();
    nameOnly(basedOn, incoming);
    basedOn.forEach(rest::addBasedOn);
    String number = request.getIdentifierFirstRep().getValue();
    task.getIdentifier().stream()
        .filter(
            each ->
                each.getValue() != null
                    && !IdentifierTypes.isPlacerOrFiller(each)
                    && !each.getValue().equals(number))
        .forEach(each -> rest.addIdentifier(each.copy().setAssigner(null)));
    IdentifierTypes.find(task.getIdentifier(), IdentifierTypes.FILLER)
        .ifPresent(filler -> rest.addIdentifier(filler.copy().setAssigner(null)));
    task.getPerformerType().forEach(type -> rest.addPerformerType(type.copy()));
    rest.getRestriction()
        .setPeriod(task.getRestriction().getPeriod().copy())
        .setRepetitionsElement(task.getRestriction().getRepetitionsElement().copy());
    if (task.hasReasonCode()) {
      rest.setReasonCode(task.getReasonCode().copy().setText(Fhir.words(task.getReasonCode())));
    }
    if (!Fhir.text(task.getPriorityElement()).equals(Fhir.text(request.getPriorityElement()))) {
      rest.setPriority(task.getPriority());
    }
    if (!Fhir.text(task.getAuthoredOnElement()).equals(Fhir.text(request.getAuthoredOnElement()))) {
      rest.setAuthoredOnElement(task.getAuthoredOnElement().copy());
    }
    TaskStateReader.detail(task).ifPresent(rest.getBusinessStatus()::setText);
    rest.getStatusReason().setText(Fhir.words(task.getStatusReason()));
    report(request, remarks);
    return rest;
  }

  private void report(ServiceRequest request, Remarks remarks) {
    CarriedElements carried = new CarriedElements();
    carried.carry(task, READ);
    if (task.getCode().getCoding().stream()
        .anyMatch(coding -> "fulfill".equals(coding.getCode()))) {
      carried.carry(task.getCode());
    }
    Set<String> paths = carried.leftOut(List.of(task));
    ElementWalker.populated(task.getRestriction()).stream()
        .filter(element -> !element.name().matches("period|repetitions"))
        .forEach(element -> paths.add("Task.restriction." + element.name()));
    if (task.getInput().stream().anyMatch(Element::hasExtension)) {
      paths.add("Task.input.extension");
    }
    String requester = incoming.words().of(task.getRequester());
    if (!importer
        .resources()
        .find(request.getRequester(), Resource.class)
        .map(role -> PartyNames.of(role, importer.resources()))
        .orElse("")
        .contains(requester)) {
      paths.add("Task.requester");
    }
    CarriedElements.report("not mapped", paths, remarks);
  }

  private void add(Stream<Reference> links, List<Reference> into) {
    links
        .filter(link -> !link.isEmpty())
        .map(importer::link)
        .filter(
            link ->
                !link.isEmpty()
                    && into.stream()
                        .noneMatch(
                            known ->
                                link.hasReference()
                                    && link.getReference().equals(known.getReference())))
        .forEach(into::add);
  }
}
