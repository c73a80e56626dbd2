/**
 * The custom resources: data and validation rules only. The CRDs in {@code crds/} are generated
 * from these types, and the public names here never change.
 *
 * <p>The API server applies the defaults and the rules, so a spec that reaches the operator is well
 * formed, and only fields marked {@code @Nullable} can be null.
 */
@NullMarked
package io.tablewright.api;

import org.jspecify.annotations.NullMarked;
