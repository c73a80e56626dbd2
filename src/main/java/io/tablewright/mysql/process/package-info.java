/** Acts on the connections of other accounts. */
@NullMarked
package io.tablewright.mysql.process;

import org.jspecify.annotations.NullMarked;
