package io.referralgateway.referral.need;

import static java.util.stream.Collectors.joining;

import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.referral.content.RequestExtensions;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.referral.usecase.SdohDomains;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Consent;
import org.hl7.fhir.r4.model.Coverage;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Medication;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * Cuts a request down to one need. Whatever might tell of another need stays behind, unless a
 * person ticks it.
 */
public final class RequestPart {

  private static final String HEALTH = "health";

  private final Request whole;
  private final NeedTables tables;
  private final ResourceSet resources;
  private final ServiceRequest source;
  private final RequestNeeds needs;

  public RequestPart(Request whole, NeedTables tables) {
    this.whole = whole;
    this.tables = tables;
    this.resources = tables.answers().labelled(whole.content()).open();
    this.source = resources.only(ServiceRequest.class);
    this.needs = new RequestNeeds(resources, tables);
  }

  public RequestNeeds needs() {
    return needs;
  }

  /** What the request says of this need, in words. */
  public List<String> evidence(String need) {
    return Stream.concat(
            needs
                .concepts()
                .filter(
                    each -> isFor(need, needs.of(each)) && needs.reasonRepeatedBy(each).isEmpty())
                .map(Fhir::words),
            needs.statements().stream()
                .filter(each -> isFor(need, needs.of(each)))
                .map(
                    each ->
                        ValueWords.join(
                            ": ", each.name(), each.only(Statement.Aspect.VALUE, "; "))))
        .filter(line -> !line.equals(SdohDomains.name(need)))
        .distinct()
        .toList();
  }

  /** What belongs to no one need, in words, by the key of its tick. */
  public Map<String, String> extras() {
    Map<String, String> extras = new LinkedHashMap<>();
    needs
        .concepts()
        .filter(each -> needs.of(each).size() != 1)
        .forEach(each -> extras.put(keyOf(each), "The service or reason: " + Fhir.words(each)));
    source.getNote().stream()
        .filter(note -> !goesAlways(note) && !goesNever(note))
        .forEach(note -> extras.put(key(note.getText()), "The note: " + note.getText()));
    for (Statement each : needs.statements()) {
      tickOf(each)
          .ifPresent(
              key ->
                  extras.putIfAbsent(
                      key,
                      key.equals(HEALTH)
                          ? "The problems, medications and results that belong to no need"
                          : needs.isReason(each)
                              ? "The service or reason: " + each.name()
                              : "The document: "
                                  + StringUtils.defaultIfEmpty(
                                      each.files().stream()
                                          .map(file -> Fhir.text(file.getTitleElement()))
                                          .collect(joining(", ")),
                                      each.name())));
    }
    return extras;
  }

  /** Whether anything in it forbids notices, or makes them unsafe. */
  public boolean forbidsNotices() {
    return SecurityLabels.isRestricted(SecurityLabels.on(whole.content().view().all()))
        || needs.showsDanger()
        || source.getOrderDetail().stream().anyMatch(RequestExtensions::prohibitsContact);
  }

  /** The request for one need, with the extras that have these keys. */
  public Request cut(String need, Set<String> ticked, Optional<NoticeWay> notices) {
    ServiceRequest request =
        new ServiceRequest()
            .setStatus(source.getStatus())
            .setIntent(source.getIntent())
            .setPriority(source.getPriority())
            .setIdentifier(source.getIdentifier())
            .setSubject(source.getSubject())
            .setOccurrence(source.getOccurrence())
            .setRequester(source.getRequester())
            .setPerformer(source.getPerformer())
            .setInsurance(source.getInsurance())
            .copy();
    request.addCategory(SdohDomains.category(need));
    SecurityLabels.add(request, SecurityLabels.on(List.of(source, Content.taskOf(resources))));
    ResourceSet part = new ResourceSet();
    part.add(Content.REQUEST_ID, request);
    resources.all().stream()
        .filter(StatementReader::isNamedOnly)
        .forEach(party -> part.add(party.getIdPart(), party.copy()));
    source.getSupportingInfo().stream()
        .filter(
            link ->
                part.find(link, Resource.class)
                    .filter(found -> !(found instanceof Medication))
                    .isPresent())
        .forEach(link -> request.addSupportingInfo(link.copy()));
    addConcepts(request, each -> isFor(need, needs.of(each)) || ticked.contains(keyOf(each)));
    source.getNote().stream()
        .filter(
            note -> goesAlways(note) || (!goesNever(note) && ticked.contains(key(note.getText()))))
        .forEach(note -> request.addNote(note.copy()));
    for (Statement each : needs.statements()) {
      boolean own = isFor(need, needs.of(each));
      if (own || goesAlways(each) || tickOf(each).filter(ticked::contains).isPresent()) {
        add(each, part);
        SecurityLabels.add(request, own ? needs.labels(each) : List.of());
      }
    }
    if (!request.hasReasonCode() && !request.hasReasonReference()) {
      request.addReasonCode().setText(SdohDomains.name(need));
    }
    notices.filter(unused -> !forbidsNotices()).ifPresent(way -> way.addTo(part));
    part.all().stream()
        .flatMap(each -> ResourceSet.referencesIn(each).stream())
        .filter(link -> part.find(link, Resource.class).isEmpty())
        .forEach(
            link -> link.setReference(null).setDisplay(null).setIdentifier(null).setType(null));
    return new Request(
        whole.recipientNames(),
        Content.of(ResourceSet.of(part.reachableFrom(request))),
        whole.format(),
        "");
  }

  /** The same, with the choices that an earlier request for this need was made with. */
  public Request cutLike(String need, Request earlier) {
    return cut(
        need,
        new RequestPart(earlier, tables).extras().keySet(),
        tables.answers().wayIn(earlier.content()));
  }

  private void addConcepts(ServiceRequest request, Predicate<CodeableConcept> goes) {
    List<CodeableConcept> services =
        Stream.concat(Stream.of(source.getCode()), source.getOrderDetail().stream())
            .filter(each -> !each.isEmpty() && !RequestExtensions.prohibitsContact(each))
            .filter(goes)
            .map(CodeableConcept::copy)
            .toList();
    services.stream().limit(1).forEach(request::setCode);
    // An order's details give way to the recipient's own service, and a reason does not.
    Stream.concat(services.stream().skip(1), source.getReasonCode().stream().filter(goes))
        .forEach(each -> request.addReasonCode(each.copy()));
    source.getOrderDetail().stream()
        .filter(RequestExtensions::prohibitsContact)
        .forEach(each -> request.addOrderDetail(each.copy()));
  }

  private void add(Statement statement, ResourceSet part) {
    Resource copy = statement.source().copy();
    SecurityLabels.add(copy, needs.labels(statement));
    Reference link = part.add(statement.source().getIdPart(), copy);
    ServiceRequest request = part.only(ServiceRequest.class);
    if (needs.isReason(statement)) {
      request.addReasonReference(link);
    } else if (request.getInsurance().stream().noneMatch(link::equalsDeep)) {
      request.addSupportingInfo(link);
    }
  }

  /** Empty for what no tick decides. */
  private Optional<String> tickOf(Statement statement) {
    Resource resource = statement.source();
    if (goesAlways(statement) || needs.of(statement).size() == 1) {
      return Optional.empty();
    }
    if (needs.isReason(statement)) {
      return Optional.of(key(statement.name()));
    }
    if (resource instanceof DocumentReference) {
      return statement.filesInForce().stream()
          .findFirst()
          .map(file -> key(Digest.of(file.getData())));
    }
    boolean isAnswer =
        resource instanceof Observation result
            && (tables.isScreening(result) || tables.answers().wayOf(statement).isPresent());
    return Optional.of(HEALTH)
        .filter(
            unused ->
                RequestNeeds.holds(statement)
                    && !isAnswer
                    && !needs.isRestricted(statement)
                    && statement.kind() != Statement.Kind.NARRATIVE
                    && tables.domains().of(statement).isEmpty());
  }

  private String keyOf(CodeableConcept concept) {
    return key(
        needs.reasonRepeatedBy(concept).map(Statement::name).orElseGet(() -> Fhir.words(concept)));
  }

  private static boolean goesAlways(Statement statement) {
    return statement.source() instanceof Consent
        || statement.source() instanceof Coverage
        || statement.listedWith() == Statement.Kind.ALLERGY;
  }

  private static boolean goesAlways(Annotation note) {
    return RequestExtensions.INTERPRETER_NOTE.equals(note.getText())
        || NoteTopic.COVERAGE.isOf(note);
  }

  private static boolean goesNever(Annotation note) {
    return !note.hasText()
        || NoteTopic.NOTICE.isOf(note)
        || NoteTopic.SUMMARY.equals(note.getText());
  }

  private static boolean isFor(String need, List<String> domains) {
    return domains.equals(List.of(need));
  }

  private static String key(String words) {
    return Digest.of(words).substring(0, 10);
  }
}
