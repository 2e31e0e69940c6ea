package io.referralgateway.format.fhir.validation;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import io.referralgateway.format.fhir.validation.compiled.CoreDigest;
import io.referralgateway.referral.content.Fhir;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.hl7.fhir.r4.model.CodeSystem;
import org.hl7.fhir.r4.model.ElementDefinition;
import org.hl7.fhir.r4.model.Enumerations;
import org.hl7.fhir.r4.model.MetadataResource;
import org.hl7.fhir.r4.model.StructureDefinition;
import org.hl7.fhir.r4.model.ValueSet;
import org.hl7.fhir.validation.instance.utils.FHIRPathExpressionFixer;

/** Writes the {@link CoreDigest}. The build runs it. */
public final class CoreDigestWriter {
  /**
   * What is compiled. Anything else goes to HAPI, which has rules of its own for many other types.
   * Add a name only with instances of it in CompiledAgreementTest.
   */
  static final List<String> COMPILED =
      Splitter.on(CharMatcher.whitespace())
          .omitEmptyStrings()
          .splitToList(
              """
              AllergyIntolerance Bundle Composition Condition Consent Coverage DiagnosticReport DocumentReference Encounter
              FamilyMemberHistory Goal HealthcareService Immunization Location Medication MedicationRequest
              MedicationStatement MessageHeader Observation Organization Patient Practitioner PractitionerRole Procedure
              RelatedPerson ServiceRequest Task
              Address Age Annotation Attachment CodeableConcept Coding ContactPoint Dosage Duration Extension HumanName
              Identifier Meta Period Quantity Range Ratio Reference SimpleQuantity Timing
              vitalsigns
              data-absent-reason patient-interpreterRequired resource-pertainsToGoal
              """);

  /**
   * The checks keep these in code: no reference is to a contained resource, and no fullUrl comes
   * twice.
   */
  private static final Set<String> KEPT_IN_CODE = Set.of("ref-1", "bdl-7");

  private final CoreDefinitions core = new CoreDefinitions();
  private final Path folder;

  private CoreDigestWriter(Path folder) {
    this.folder = folder;
  }

  /** Takes the folder of the compiled classes. */
  public static void main(String[] arguments) throws IOException {
    CoreDigestWriter writer = new CoreDigestWriter(Path.of(arguments[0]));
    for (String name : COMPILED) {
      writer.writeStructure(name);
    }
    writer.write(
        CoreDigest.CODES,
        CoreDefinitions.codeSystems()
            .filter(system -> system.getContent() != CodeSystem.CodeSystemContentMode.NOTPRESENT)
            .map(
                system ->
                    system.getUrl()
                        + "\t"
                        + String.join("\t", new TreeSet<>(CoreDigest.codesOf(system))))
            .collect(joining("\n")));
  }

  private void writeStructure(String name) throws IOException {
    StructureDefinition source =
        (StructureDefinition) requireNonNull(core.fetchStructureDefinition(name), name);
    StructureDefinition digest =
        new StructureDefinition()
            .setUrl(source.getUrl())
            .setType(source.getType())
            .setBaseDefinition(source.getBaseDefinition())
            .setDerivation(source.getDerivation())
            .setContext(source.getContext());
    for (ElementDefinition stated : source.getDifferential().getElement()) {
      ElementDefinition element = withoutProse(stated);
      digest.getDifferential().addElement(element);
      if (element.hasBinding()
          && core.fetchValueSet(element.getBinding().getValueSet()) instanceof ValueSet set) {
        ValueSet.ValueSetComposeComponent compose = set.getCompose().copy();
        compose
            .getInclude()
            .forEach(
                include ->
                    include
                        .getConcept()
                        .replaceAll(
                            concept ->
                                new ValueSet.ConceptReferenceComponent()
                                    .setCode(concept.getCode())));
        write(new ValueSet().setUrl(set.getUrl()).setCompose(compose));
      }
    }
    write(digest);
  }

  /**
   * It takes away only what cannot give an error, so a rule that the checks lack stays and is
   * noticed.
   */
  private static ElementDefinition withoutProse(ElementDefinition stated) {
    ElementDefinition element =
        stated
            .copy()
            .setShortElement(null)
            .setDefinitionElement(null)
            .setCommentElement(null)
            .setRequirementsElement(null)
            .setAlias(null)
            .setMapping(null)
            .setExample(null)
            .setCondition(null)
            .setRepresentation(null)
            .setMeaningWhenMissingElement(null)
            .setOrderMeaningElement(null)
            .setMustSupportElement(null)
            .setIsModifierElement(null)
            .setIsModifierReasonElement(null)
            .setIsSummaryElement(null)
            .setBinding(null);
    element
        .getExtension()
        .removeIf(
            extension ->
                !extension.getUrl().matches(".*/(regex|minLength|maxSize|maxDecimalPlaces)"));
    element.getType().forEach(type -> type.setCode(type.getWorkingCode()).setExtension(null));
    element.setConstraint(
        stated.getConstraint().stream()
            .filter(
                rule ->
                    rule.getSeverity() == ElementDefinition.ConstraintSeverity.ERROR
                        && !KEPT_IN_CODE.contains(rule.getKey()))
            .map(
                rule ->
                    new ElementDefinition.ElementDefinitionConstraintComponent()
                        .setKey(rule.getKey())
                        .setExpression(
                            FHIRPathExpressionFixer.fixExpr(
                                rule.getExpression(), rule.getKey(), "4.0.1")))
            .toList());

    ElementDefinition.ElementDefinitionBindingComponent binding = stated.getBinding();
    if (binding.getStrength() == Enumerations.BindingStrength.REQUIRED
        || binding.hasExtension(CoreDigest.MAX_VALUE_SET)
        || (binding.getStrength() != Enumerations.BindingStrength.EXAMPLE
            && binding.hasValueSet()
            && element.getType().stream()
                .anyMatch(type -> Character.isLowerCase(type.getCode().charAt(0))))) {
      element.setBinding(binding.copy().setDescriptionElement(null));
    }
    return element;
  }

  private void write(MetadataResource resource) throws IOException {
    write(CoreDigest.fileOf(resource.getUrl()), Fhir.json(resource));
  }

  private void write(String name, String text) throws IOException {
    Path file = folder.resolve(name);
    Files.createDirectories(file.getParent());
    Files.writeString(file, text);
  }
}
