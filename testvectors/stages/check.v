// Loads one vector, and works out its syndromes and its Chien search again.
//
//     iverilog -o check check.v && vvp -n check +vector=mixed_rates.mem

module check;
  localparam HEADER = 0, ELEMENTS = 2, SYNDROMES = 4, LOCATOR = 6, COLUMNS = 7;

  reg [31:0] memory[0:'h15fff];
  reg [8*256:1] path;
  integer m, polynomial, first_root, root_step, depth, n;
  integer row, i, j, point, sum, roots;

  function integer length(input integer table_index, input integer row);
    length = memory['h2000*table_index+'h400*row];
  endfunction

  function integer entry(input integer table_index, input integer row, input integer index);
    entry = memory['h2000*table_index+'h400*row+1+index];
  endfunction

  function integer product(input integer a, input integer b);
    integer place, partial;
    begin
      partial = 0;
      for (place = m - 1; place >= 0; place = place - 1) begin
        partial = partial << 1;
        if (partial >> m) partial = partial ^ polynomial;
        if (b >> place & 1) partial = partial ^ a;
      end
      product = partial;
    end
  endfunction

  // α^(root_step · exponent)
  function integer power(input integer exponent);
    integer result;
    begin
      result = 1;
      repeat (root_step * exponent % ((1 << m) - 1)) result = product(result, 2);
      power = result;
    end
  endfunction

  initial begin
    if (!$value$plusargs("vector=%s", path)) $fatal(1, "name a file with +vector=NAME.mem");
    $readmemh(path, memory);
    if (length(HEADER, 0) !== 8) $fatal(1, "this is no vector");
    m = entry(HEADER, 0, 0);
    polynomial = entry(HEADER, 0, 1);
    first_root = entry(HEADER, 0, 2);
    root_step = entry(HEADER, 0, 3);
    depth = entry(HEADER, 0, 4);
    n = length(ELEMENTS, 0);

    // Horner's rule, as the symbols arrive.
    for (row = 0; row < depth; row = row + 1) begin
      for (i = 0; i < length(SYNDROMES, row); i = i + 1) begin
        point = power(first_root + i);
        sum = 0;
        for (j = 0; j < n; j = j + 1) sum = product(sum, point) ^ entry(ELEMENTS, row, j);
        if (sum !== entry(SYNDROMES, row, i)) $fatal(1, "syndrome %0d of row %0d differs", i, row);
      end
    end

    // X^l · Λ(1/X) has the same roots as Λ(1/X), and needs no inverse.
    roots = 0;
    for (j = 0; j < n && length(LOCATOR, 0) > 0; j = j + 1) begin
      point = power(n - 1 - j);
      sum = 0;
      for (i = 0; i < length(LOCATOR, 0); i = i + 1) sum = product(sum, point) ^ entry(LOCATOR, 0, i);
      if (sum === 0) begin
        if (j !== entry(COLUMNS, 0, roots)) $fatal(1, "column %0d is a root, but not listed", j);
        roots = roots + 1;
      end
    end
    if (roots !== length(COLUMNS, 0)) $fatal(1, "some listed column is no root");
    $display("the syndromes of %0d rows agree, and so do %0d columns", depth, roots);
  end
endmodule
