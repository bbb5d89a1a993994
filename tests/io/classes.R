# Writes classes.rda, for test_containers.py. The classes have the slots of phyloseq's and bit64's.
setClass("otu_table", contains = "matrix", representation(taxa_are_rows = "logical"))
setClass("sample_data", contains = "data.frame")
setClass("phyloseq", representation(otu_table = "ANY", sam_data = "ANY", phy_tree = "ANY"))

m <- matrix(c(9, 0, 2, 4, 1, 0), 3, dimnames = list(c("a", "b", "c"), c("x", "y")))
dose <- data.frame(dose = factor(c("20", "10", "5"), c("5", "10", "20")), row.names = c("c", "b", "a"))
physeq <- new("phyloseq", otu_table = new("otu_table", m, taxa_are_rows = FALSE),
              sam_data = new("sample_data", dose), phy_tree = NULL)
turned <- new("otu_table", t(m), taxa_are_rows = TRUE)

trees <- data.frame(S1 = c(30, 2, 0), S2 = c(9, 0, 1), row.names = paste0("OTU", 1:3))
twice <- cbind(trees, trees)
big <- data.frame(species = c("oak", "elm"))
big$n <- structure(c(3e9, 1) * 2^-1074, class = "integer64")
with_na <- table(c("oak", "oak", "elm", NA, NA, NA), useNA = "ifany")
singles <- list(oak = 5, elm = 2L, ash = 1)
pattern <- Matrix::sparseMatrix(c(1, 1, 2), c(1, 2, 2), dimnames = list(c("OTU1", "OTU2"), NULL))
save(physeq, turned, twice, big, with_na, singles, pattern, file = "classes.rda")
