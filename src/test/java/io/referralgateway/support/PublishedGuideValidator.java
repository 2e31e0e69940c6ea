package io.referralgateway.support;

import ca.uhn.fhir.context.FhirContext;
import ca.uhn.fhir.context.support.DefaultProfileValidationSupport;
import ca.uhn.fhir.parser.LenientErrorHandler;
import ca.uhn.fhir.validation.FhirValidator;
import ca.uhn.fhir.validation.ResultSeverityEnum;
import ca.uhn.fhir.validation.ValidationOptions;
import io.referralgateway.referral.content.Fhir;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.common.hapi.validation.support.CommonCodeSystemsTerminologyService;
import org.hl7.fhir.common.hapi.validation.support.InMemoryTerminologyServerValidationSupport;
import org.hl7.fhir.common.hapi.validation.support.PrePopulatedValidationSupport;
import org.hl7.fhir.common.hapi.validation.support.SnapshotGeneratingValidationSupport;
import org.hl7.fhir.common.hapi.validation.support.ValidationSupportChain;
import org.hl7.fhir.common.hapi.validation.validator.FhirInstanceValidator;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Composition;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.utilities.npm.NpmPackage;

/** HAPI's stock validator with the published packages. It shares nothing with the gateway's own. */
public final class PublishedGuideValidator {
  private static final FhirContext CONTEXT = FhirContext.forR4Cached();
  private static final Map<String, PublishedGuideValidator> JUDGES = new HashMap<>();
  private static final String CORE = "http://hl7.org/fhir/us/core/StructureDefinition/us-core-";
  private static final String BSER = "http://hl7.org/fhir/us/bser/StructureDefinition/BSeR-";
  private static final String PA =
      "http://hl7.org/fhir/us/physical-activity/StructureDefinition/pa-";

  private static final String SDOH =
      "http://hl7.org/fhir/us/sdoh-clinicalcare/StructureDefinition/SDOHCC-";

  private final String guide;
  private final FhirValidator validator;

  private PublishedGuideValidator(String guide) {
    this.guide = guide;
    PrePopulatedValidationSupport packages = new PrePopulatedValidationSupport(CONTEXT);
    packagesOf(guide).forEach(file -> load(file, packages));
    FhirInstanceValidator module =
        new FhirInstanceValidator(
            new ValidationSupportChain(
                new DefaultProfileValidationSupport(CONTEXT),
                packages,
                new CommonCodeSystemsTerminologyService(CONTEXT),
                new InMemoryTerminologyServerValidationSupport(CONTEXT),
                new SnapshotGeneratingValidationSupport(CONTEXT)));
    if (guide.startsWith("sdoh-")) {
      module.setWrappedWorkerContext(
          module.getValidationSupport(), new TerminologyStandIn(module.getValidationSupport()));
    }
    validator = CONTEXT.newValidator().registerValidatorModule(module);
  }

  public static synchronized PublishedGuideValidator of(String guide) {
    Shared.path("guides");
    return JUDGES.computeIfAbsent(guide, PublishedGuideValidator::new);
  }

  public static List<Path> packagesOf(String guide) {
    Stream<String> names =
        guide.startsWith("sdoh-")
            ? Stream.of(
                "hl7.fhir.us.core-" + (guide.endsWith("2.1.0") ? "3.1.1" : "7.0.0"),
                "hl7.fhir.us.sdoh-clinicalcare-" + guide.substring(5))
            : guide.startsWith("pa-")
                ? Stream.of(
                    "hl7.fhir.us.core-3.1.1",
                    "hl7.fhir.us.sdoh-clinicalcare-2.1.0",
                    "local.standin.observation-focus-0.0.1",
                    "hl7.fhir.us.physical-activity-" + guide.substring(3))
                : Stream.of(
                    "hl7.fhir.us.core-" + (guide.equals("bser-1.0.0") ? "3.1.1" : "5.0.1"),
                    "hl7.fhir.us.odh-1.3.0",
                    "hl7.fhir.us." + guide);
    return names.map(name -> Shared.path("guides/" + name + ".tgz")).toList();
  }

  /** The errors in a resource and in each resource within it, every one against its own profile. */
  public List<String> errors(Resource resource) {
    List<String> errors = new ArrayList<>(errors(resource, profileOf(resource)));
    if (resource instanceof Bundle bundle) {
      // The guide's profile for a report is for the programme's own, and not for a laboratory's
      // that supports the request.
      List<String> supporting =
          Resources.all(bundle, ServiceRequest.class).stream()
              .flatMap(request -> request.getSupportingInfo().stream())
              .map(Reference::getReference)
              .toList();
      bundle.getEntry().stream()
          .filter(entry -> entry.getResource() != null)
          .forEach(
              entry ->
                  errors.addAll(
                      entry.getResource() instanceof DiagnosticReport report
                              && supporting.contains(entry.getFullUrl())
                          ? errors(report, null)
                          : errors(entry.getResource())));
    }
    return errors;
  }

  public List<String> errors(Resource resource, String profile) {
    return errors(Fhir.json(resource), profile);
  }

  /**
   * HAPI reports an error when a pause of this process outlasts its limit for a regular expression.
   * That is no verdict.
   */
  public List<String> errors(String json, String profile) {
    List<String> errors = errorsOfOneRun(json, profile);
    return errors.stream().anyMatch(error -> error.contains("Regex evaluation timed out"))
        ? errorsOfOneRun(json, profile)
        : errors;
  }

  private List<String> errorsOfOneRun(String json, String profile) {
    return validator
        .validateWithResult(json, new ValidationOptions().addProfileIfNotBlank(profile))
        .getMessages()
        .stream()
        .filter(
            message ->
                Set.of(ResultSeverityEnum.ERROR, ResultSeverityEnum.FATAL)
                    .contains(message.getSeverity()))
        .map(message -> message.getLocationString() + ": " + message.getMessage())
        // Gravity names a profile of the SDC guide, which is not among the packages.
        .filter(
            error ->
                !error.contains(
                    "Unable to resolve the profile reference 'http://hl7.org/fhir/uv/sdc/"))
        // A Composition that stands alone resolves no entry. Within its document this is judged.
        .filter(
            error ->
                !error.matches(
                    "(?s)Composition\\.section\\[\\d+]: Slice"
                        + " '[^']*:employmentStatusOrEducationLevel'.*"))
        // Since 5.0.1 US Core takes race, ethnicity and birth sex from VSAC, which is online only.
        .filter(
            error ->
                guide.startsWith("pa-")
                    || guide.matches("bser-1.0.0|sdoh-2.1.0")
                    || !(error.contains("urn:oid:2.16.840.1.113883.6.238")
                        || error.contains("ValueSet/birthsex")))
        .toList();
  }

  /** Before the ballot, BSeR has its own profiles for the participants. */
  public String profileOf(Resource resource) {
    if (guide.startsWith("sdoh-")) {
      return switch (resource.fhirType()) {
        case "Task" -> SDOH + "TaskForReferralManagement";
        case "ServiceRequest" -> SDOH + "ServiceRequest";
        case "Patient", "Practitioner", "PractitionerRole", "Organization", "Location" ->
            CORE + resource.fhirType().toLowerCase(Locale.ROOT);
        default -> null;
      };
    }
    boolean pa = guide.startsWith("pa-");
    boolean early = !pa && !guide.endsWith("ballot");
    boolean oldCore = pa || guide.equals("bser-1.0.0");
    String core = CORE + resource.fhirType().toLowerCase(Locale.ROOT);
    return switch (resource.fhirType()) {
      case "Task" -> pa ? PA + "task-for-referral-management" : BSER + "ReferralTask";
      case "ServiceRequest" -> pa ? PA + "servicerequest" : BSER + "ReferralServiceRequest";
      case "Patient", "AllergyIntolerance" -> core;
      case "Practitioner", "Organization" -> early ? BSER + resource.fhirType() : core;
      case "PractitionerRole" -> early ? BSER + "ReferralRecipientPractitionerRole" : core;
      case "Location" -> early ? BSER + "ServiceDeliveryLocation" : core;
      case "Condition" -> CORE + (oldCore ? "condition" : "condition-problems-health-concerns");
      case "RelatedPerson" -> oldCore ? null : core;
      case "DiagnosticReport" -> pa ? PA + "diagnosticreport" : null;
      case "Coverage" -> pa ? null : BSER + "Coverage";
      case "MessageHeader" -> pa ? null : BSER + "ReferralMessageHeader";
      case "Composition" -> BSER + kindOf((Composition) resource) + "Composition";
      case "Bundle" ->
          pa
              ? null
              : switch (((Bundle) resource).getType()) {
                case MESSAGE -> BSER + "ReferralMessageBundle";
                case DOCUMENT ->
                    BSER
                        + kindOf((Composition) ((Bundle) resource).getEntryFirstRep().getResource())
                        + "DocumentBundle";
                default -> null;
              };
      default -> null;
    };
  }

  private static String kindOf(Composition composition) {
    return composition.getType().getCodingFirstRep().getCode().equals("57133-1")
        ? "ReferralRequest"
        : "ReferralFeedback";
  }

  private static void load(Path file, PrePopulatedValidationSupport into) {
    try (InputStream in = Files.newInputStream(file)) {
      NpmPackage npm = NpmPackage.fromPackage(in);
      for (String name : npm.listResources("StructureDefinition", "ValueSet", "CodeSystem")) {
        into.addResource(
            CONTEXT
                .newJsonParser()
                .setParserErrorHandler(new LenientErrorHandler(false))
                .parseResource(npm.load("package", name)));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
