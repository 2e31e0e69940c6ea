package io.referralgateway.format.fhir.validation;

import ca.uhn.fhir.context.support.IValidationSupport;
import io.referralgateway.format.fhir.guide.Guide;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.text.Texts;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.hl7.fhir.common.hapi.validation.support.PrePopulatedValidationSupport;
import org.hl7.fhir.exceptions.FHIRException;
import org.hl7.fhir.utilities.npm.NpmPackage;

/** A guide's published packages, from the files that a site has. Nothing is ever downloaded. */
public final class PublishedPackages {
  private PublishedPackages() {}

  /** What keeps these files from standing for the guide, if anything does. */
  public static Optional<String> fault(Guide guide, List<Path> files) {
    Set<String> ids = new HashSet<>();
    for (Path file : files) {
      try {
        NpmPackage found = open(file);
        ids.add(found.name() + "#" + found.version());
      } catch (UncheckedIOException | FHIRException | IllegalArgumentException e) {
        return Optional.of(file + " cannot be read as a FHIR package (.tgz)");
      }
    }
    String own = guide.packageId();
    if (!ids.contains(own) || ids.stream().noneMatch(id -> id.startsWith("hl7.fhir.us.core#"))) {
      return Optional.of("must include " + own + " and the US Core that it builds on");
    }
    boolean twice =
        ids.stream().map(id -> id.substring(0, id.indexOf('#'))).distinct().count() < ids.size();
    return twice
        ? Optional.of("has two versions of one package, which define the same URLs")
        : Optional.empty();
  }

  static IValidationSupport load(List<Path> files) {
    PrePopulatedValidationSupport support = new PrePopulatedValidationSupport(Fhir.context());
    try {
      for (Path file : files) {
        NpmPackage found = open(file);
        for (String name : found.listResources("StructureDefinition", "ValueSet", "CodeSystem")) {
          support.addResource(
              Fhir.parseLeniently(Texts.decode(found.load("package", name).readAllBytes())));
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return support;
  }

  private static NpmPackage open(Path file) {
    try (InputStream in = Files.newInputStream(file)) {
      return NpmPackage.fromPackage(in);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
