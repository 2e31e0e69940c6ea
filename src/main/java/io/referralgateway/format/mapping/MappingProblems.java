package io.referralgateway.format.mapping;

import java.util.ArrayList;
import java.util.List;

/**
 * Collects what is wrong with the mappings. Each line names its file, and its line where it has
 * one.
 */
public record MappingProblems(List<String> faults, List<String> warnings) {
  public static MappingProblems none() {
    return new MappingProblems(new ArrayList<>(), new ArrayList<>());
  }
}
