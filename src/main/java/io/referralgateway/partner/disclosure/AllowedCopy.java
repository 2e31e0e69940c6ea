package io.referralgateway.partner.disclosure;

import static java.util.Objects.requireNonNull;

import ca.uhn.fhir.context.BaseRuntimeChildDefinition;
import ca.uhn.fhir.context.BaseRuntimeElementDefinition;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.AbsentValue;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.content.UseCaseTag;
import io.referralgateway.referral.usecase.DataItem;
import io.referralgateway.referral.usecase.MaternalStatements;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.BackboneElement;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Consent;
import org.hl7.fhir.r4.model.Extension;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Medication;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.PrimitiveType;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Type;

/**
 * Copies a request with its allowed statements and the parties that those name, each with only its
 * allowed elements.
 */
final class AllowedCopy {
  private final ResourceSet source;
  private final AllowedStatements statements;
  private final Set<AlsoReceives> alsoReceives;
  private final Map<String, Resource> copies = new HashMap<>();
  private final Set<String> withheld = new LinkedHashSet<>();

  AllowedCopy(ResourceSet source, AllowedStatements statements, Set<AlsoReceives> alsoReceives) {
    this.source = source;
    this.statements = statements;
    this.alsoReceives = alsoReceives;
    Stream.of(
            source.all(ServiceRequest.class),
            source.all(Task.class),
            List.of(source.only(Patient.class)))
        .flatMap(List::stream)
        .forEach(this::copy);
    for (Statement statement : statements.all()) {
      copy(statement.source());
      // Its report stays behind, and that report's labels must not.
      Stream.iterate(statement.group(), Objects::nonNull, Statement::group)
          .forEach(
              group ->
                  SecurityLabels.add(
                      requireNonNull(copies.get(statement.key())),
                      SecurityLabels.restricting(group.labels())));
    }
  }

  /** In the order of the source, which has the referral's own patient before any other. */
  ResourceSet resources() {
    return ResourceSet.of(
        source.all().stream()
            .map(each -> copies.get(ResourceSet.keyOf(each)))
            .filter(Objects::nonNull)
            .toList());
  }

  /** The paths of the elements that have been left behind. */
  Set<String> withheld() {
    return withheld;
  }

  private void copy(Resource original) {
    String key = ResourceSet.keyOf(original);
    if (copies.containsKey(key)) {
      return;
    }
    Resource copy = original.copy();
    copies.put(key, copy);
    boolean isOther = copy instanceof Patient && !original.getIdPart().equals(Content.PATIENT_ID);
    if (copy instanceof Patient patient) {
      keepOnly(
          patient.getIdentifier(),
          AllowedElements.of(patient.getIdentifier())::contains,
          "Patient.identifier");
    } else if (copy instanceof Observation result) {
      // A panel is allowed as a whole. Any other result is allowed for its own value.
      statements
          .itemOf(key)
          .filter(item -> result.hasValue() || !item.parts().isEmpty())
          .ifPresent(
              item ->
                  keepOnly(
                      result.getComponent(),
                      part -> item.hasPart(part.getCode()),
                      "Observation.component"));
    }
    statements.itemOf(key).ifPresent(item -> shortenName(copy, item));
    prune(copy, isOther ? AllowedElements.OTHER_PATIENT : copy.fhirType());
    copy.setId(original.getIdPart());
    SecurityLabels.add(copy, original.getMeta().getSecurity());
    if (copy instanceof ServiceRequest request) {
      UseCaseTag.of((ServiceRequest) original)
          .ifPresent(useCase -> UseCaseTag.add(request, useCase));
    } else if (copy instanceof Consent consent) {
      AbsentValue.ifEmpty(consent.getCategoryFirstRep());
    } else if (statements.itemOf(key).filter(DataItem::ofMother).isPresent()) {
      MaternalStatements.mark(copy);
    }
  }

  /**
   * A C-CDA may name an entry by a link to a row or a whole table of its narrative, where what is
   * withheld stands too. Such a name has several parts, and gives way to the code's own.
   */
  private static void shortenName(Resource statement, DataItem item) {
    for (CodeableConcept name :
        ElementWalker.all(statement, CodeableConcept.class, "code", "medication", "value")) {
      boolean hasDisplay = name.getCoding().stream().anyMatch(Coding::hasDisplay);
      if (Fhir.text(name.getTextElement()).matches("(?s).*(; |\\n).*")
          && (hasDisplay || item.isCodeOf(name))) {
        name.setText(hasDisplay ? null : item.name());
      }
    }
  }

  private <T> void keepOnly(List<T> values, Predicate<T> allowed, String path) {
    if (values.removeIf(allowed.negate())) {
      withheld.add(path);
    }
  }

  /**
   * Goes by HAPI's definitions, so an element that nobody thought of is withheld like any other.
   */
  private void prune(Base owner, String path) {
    if (owner instanceof PrimitiveType<?> primitive) {
      primitive.setId(null);
      keepOnly(
          primitive.getExtension(),
          extension -> AllowedElements.hasExtension(path, extension, alsoReceives),
          path + ".extension");
      return;
    }
    for (BaseRuntimeChildDefinition child : definitionOf(owner).getChildren()) {
      String name = child.getElementName();
      List<Base> values =
          child.getAccessor().getValues(owner).stream()
              .map(Base.class::cast)
              .filter(value -> !value.isEmpty())
              .toList();
      if (values.isEmpty() || name.matches("modifierExtension|implicitRules")) {
        continue; // A statement never goes without what may change its meaning.
      }
      boolean technical =
          name.equals("id")
              || (owner instanceof Resource && name.matches("meta|text|language|contained"));
      List<Base> kept =
          technical
              ? List.of()
              : values.stream().filter(value -> keeps(owner, path, name, value)).toList();
      child.getMutator().setValue(owner, null);
      kept.forEach(value -> child.getMutator().addValue(owner, value));
      // A link to a withheld statement is not worth a word beside the statement itself.
      if (!technical
          && kept.size() < values.size()
          && !(owner instanceof ServiceRequest
              && name.matches("supportingInfo|insurance|reasonReference"))) {
        withheld.add(path + "." + name);
      }
    }
  }

  /** Cuts the value to what is allowed of it, and says whether anything is left. */
  private boolean keeps(Base owner, String path, String name, Base value) {
    if (value instanceof Extension extension) {
      return AllowedElements.hasExtension(path, extension, alsoReceives)
          && (!(extension.getValue() instanceof Reference link) || keeps(link, path, name));
    }
    if ((owner instanceof Resource || owner instanceof BackboneElement)
        && !(owner instanceof Type)
        && !AllowedElements.has(path, name, alsoReceives)) {
      return false;
    }
    if (value instanceof Reference link) {
      return keeps(link, path, name);
    }
    if ((value instanceof Annotation note
            && !AllowedElements.hasNote(note, owner instanceof ServiceRequest, alsoReceives))
        || (value instanceof Identifier identifier
            && !(owner instanceof ServiceRequest)
            && AllowedElements.isGovernmentId(identifier))) {
      return false;
    }
    if (value instanceof CodeableConcept category
        && name.equals("category")
        && !(owner instanceof ServiceRequest)
        && !StatementReader.NARRATIVE.equals(category.getText())) {
      category
          .setText(null)
          .getCoding()
          .removeIf(coding -> !AllowedElements.isStandardCategory(coding));
    }
    Optional<NoteTopic> topic =
        value instanceof Annotation note ? NoteTopic.of(note) : Optional.empty();
    prune(value, path + "." + name);
    // Its recipient may pass it on to another that gets the minimum.
    topic.ifPresent(known -> known.mark((Annotation) value));
    return !value.isEmpty();
  }

  /** A link that leads somewhere needs no words of its own, and those may say anything. */
  private boolean keeps(Reference link, String path, String name) {
    Optional<Resource> target = source.find(link, Resource.class);
    if (target.isEmpty()) {
      prune(link.setReference(null), path + "." + name);
      return AllowedElements.namesSomebody(name) && !link.isEmpty();
    }
    Resource found = target.get();
    boolean isParty =
        AllowedElements.namesSomebody(name)
            && StatementReader.isNamedOnly(found)
            && AllowedElements.hasType(found);
    boolean isEssential = path.matches("ServiceRequest|PractitionerRole");
    if (!statements.has(link.getReference())
        && !(isParty && (isEssential || !statements.isRestricted(found)))) {
      return false;
    }
    copy(found);
    String display = found instanceof Medication ? link.getDisplay() : null;
    link.setDisplay(display).setIdentifier(null).setType(null).setExtension(null).setId(null);
    prune(link.getReferenceElement_(), path + "." + name);
    return true;
  }

  private static BaseRuntimeElementDefinition<?> definitionOf(Base element) {
    return element instanceof Resource resource
        ? Fhir.context().getResourceDefinition(resource)
        : Fhir.context().getElementDefinition(element.getClass());
  }
}
